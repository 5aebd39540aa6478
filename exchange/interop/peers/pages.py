"""Pages for pairing with other exchanges, sharing with them, and watching the messages."""

from typing import Any

from flask import render_template, url_for
from sqlalchemy import Select, func, select

from exchange.core import clock
from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.core.guards import actor, find, requires
from exchange.core.prebuilt import prebuilt
from exchange.core.roles import Permission
from exchange.core.settings import site_url
from exchange.directory.models import Agreement, Organization
from exchange.interop.peers import delivering, keys, pairing, publishing, remote_organizations
from exchange.interop.peers.models import Direction, Peer, PeerMessage, PeerMessageState, is_host_admin
from exchange.interop.peers.protocol import title_of
from exchange.interop.peers.schemas import PeerInput
from exchange.inventory.models import Resource
from exchange.missions.models import Mission
from exchange.orders.models import Offer, Order
from exchange.ui.forms import Form, form_page
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint
from exchange.ui.tables import Column, Filter, Table, table_page

pages = page_blueprint("peers", __name__, url_prefix="/peers")


def peer_url(peer: Peer) -> str:
    return url_for("peers.show_peer", peer_id=peer.id)


@pages.get("")
@requires(Permission.VIEW)
def list_peers() -> Page:
    return render_template(
        "peers/list.html",
        peers=db.session.scalars(visible(Peer, actor()).order_by(Peer.name)).all(),
        shared=publishing.peers_shared_with(actor().own_id),
        may_share=actor().may(Permission.KEEP_INVENTORY),
        is_host=is_host_admin(actor()),
        address=site_url(""),
        key=keys.own_key(),
        fingerprint=keys.fingerprint(keys.own_key()),
    )


@pages.route("/new", methods=FORM_METHODS)
@requires(Permission.ADMINISTER)
def add_peer() -> Page:
    def save(data: dict[str, Any]) -> Page:
        peer = pairing.add_peer(actor(), **data)
        return done(f"{peer} is approved. It is paired once its admin adds this exchange.", peer_url(peer))

    pairing.require_host(actor())
    agreements = db.session.scalars(visible(Agreement, actor()).order_by(Agreement.name))
    form = Form(PeerInput(), choices={"agreement_id": {one.id: one.name for one in agreements}})
    return form_page(form, save, title="Add a peer exchange", submit="Approve", back=url_for(".list_peers"))


@pages.get("/<int:peer_id>")
@requires(Permission.ADMINISTER)
def show_peer(peer_id: int) -> Page:
    peer = find(Peer, peer_id)
    pairing.require_host(actor())
    table = Table(
        visible(PeerMessage, actor()).filter_by(peer_id=peer.id),
        [
            Column("Message", lambda one: title_of(one.step)),
            Column("Direction", lambda one: one.direction.capitalize()),
            Column("Number", lambda one: one.number, "number", minor=True),
            Column("When", lambda one: one.created_at, "time", minor=True),
            Column("Status", lambda one: one.state, "status"),
            Column("Reason", lambda one: one.reason),
        ],
        filters=[
            Filter.by("direction", "Direction", PeerMessage.direction, Direction),
            Filter.by("state", "Status", PeerMessage.state, PeerMessageState),
        ],
    )
    facts = {"peer": peer, "fingerprint": keys.fingerprint(peer.key), "waiting": _waiting_count(peer)}
    return table_page(table, "Messages", template="peers/peer.html", **facts)


@pages.post("/<int:peer_id>/<any(share, unshare):choice>")
@requires(Permission.KEEP_INVENTORY)
def choose_sharing(peer_id: int, choice: str) -> Page:
    peer = publishing.share(find(Peer, peer_id), actor(), shared=choice == "share")
    listed = "now" if choice == "share" else "no longer"
    return done(f"Your resources are {listed} listed on {peer}.", url_for(".list_peers"))


def has_peers(viewer: Actor) -> bool:
    return is_host_admin(viewer) or db.session.scalar(_any_peer(viewer), viewer.parameters) is not None


@prebuilt
def _any_peer(viewer: Actor) -> Select[int]:
    return visible(Peer, viewer).with_only_columns(Peer.id).limit(1)


def remote_side_panel(subject: Resource | Order | Offer | Mission) -> dict[str, Any] | None:
    """Fill the panel which says that the other side is on another exchange, and how old its data is."""
    sides = _sides_of(subject)
    if (peer := remote_organizations.peer_of(*sides)) is None:
        return None
    side = next(one for one in sides if one.peer_id)
    as_of = side.listed_at if isinstance(subject, Resource) else peer.heard_at
    return {"peer": peer, "side": side, "age": as_of and clock.now() - as_of, "waiting": _waiting_count(peer)}


def _sides_of(subject: Resource | Order | Offer | Mission) -> list[Organization]:
    if isinstance(subject, Resource):
        return [subject.owner]
    return [subject.requester] if isinstance(subject, Order) else [subject.requester, subject.provider]


def _waiting_count(peer: Peer) -> int:
    waiting = delivering.waiting_for(peer.id).subquery()
    return db.session.scalar(select(func.count()).select_from(waiting)) or 0
