"""The demo, paired with a second exchange: Virginia's, which lends to it under EMAC."""

from itertools import product
from pathlib import Path
from typing import Any

from flask import Flask, render_template
from sqlalchemy import select

from exchange.app import create_app, prepare_database
from exchange.core.access import SYSTEM
from exchange.core.database import db, transaction
from exchange.core.guards import public
from exchange.core.roles import Role
from exchange.core.settings import Settings
from exchange.demo import entrance
from exchange.demo.entrance import DemoRole
from exchange.demo.exercise import create_demo
from exchange.demo.scenes.jurisdictions import ALS, ENGINE, SWIFTWATER
from exchange.demo.scenes.storm import COAST, order
from exchange.demo.stage import Stage
from exchange.directory.agreements import add_agreement
from exchange.directory.models import Agreement, Organization
from exchange.directory.organizations import add_organization
from exchange.directory.vocabulary import Level, Scope
from exchange.incidents.models import Incident
from exchange.interop.peers import keys, pairing, publishing
from exchange.interop.peers.models import Peer
from exchange.inventory.resources import add_resource
from exchange.ui.feature import Feature, Panel
from exchange.ui.pages import Page, page_blueprint

LOOPBACK = {"ALLOWED_NETWORKS": "127.0.0.1/32"}
LENDER = "Chesapeake"

PARTS = {
    "provider": DemoRole("Emergency manager", LENDER, (Role.MANAGER,), "The City of Chesapeake, which lends"),
    "coordinator": DemoRole(
        "State coordinator",
        "VA",
        (Role.COORDINATOR, Role.AUTHORIZER, Role.FINANCE),
        "Virginia, which signs and bills",
    ),
    "claimant": DemoRole("Finance officer", LENDER, (Role.FINANCE,), "The City of Chesapeake, which is owed"),
    "admin": DemoRole("Administrator", "VA", (Role.ADMIN,), "Virginia, which hosts this exchange"),
}

# Name, definition and type. North Carolina's exchange has no high-water vehicle, so it must borrow one.
FLEET = [
    ("High-Water Truck", "X-HIGH-WATER-VEHICLE", None),
    ("Swiftwater Team", SWIFTWATER, 1),
    ("Engine", ENGINE, 1),
    ("Medic", ALS, None),
]

_CHOICES: dict[str, Any] = {"parts": PARTS, "has_tour": False}

pages = page_blueprint("demo", __name__)
pages.add_url_rule("/demo/<key>", view_func=entrance.sign_in, methods=["POST"])


@pages.get("/demo")
@public
def choose() -> Page:
    return render_template("demo/choose.html", **_CHOICES)


_ENTRANCE = Feature(
    blueprints=[pages],
    panels=[
        Panel("layout.banner", "demo/banner.html", lambda _: {}),
        Panel("sign_in", "demo/parts.html", lambda _: _CHOICES),
    ],
)


def create_pair(folder: Path) -> tuple[Flask, Flask]:
    """North Carolina's exchange and Virginia's, which have yet to hear of each other."""
    carolina = create_demo(folder / "nc", **LOOPBACK)
    with carolina.app_context():
        terms = _compact().terms
    virginia = create_app(Settings(data_dir=folder / "va", options=LOOPBACK), also=[_ENTRANCE])
    virginia.config["SESSION_COOKIE_NAME"] = "demo_peer_session"
    prepare_database(virginia)
    with virginia.app_context(), transaction():
        _set_up_virginia(Stage())
        _compact().terms = terms
    return carolina, virginia


def introduce(carolina: Flask, carolina_url: str, virginia: Flask, virginia_url: str) -> None:
    """Pair the two exchanges. Chesapeake shares its fleet, and the coast orders what only it has."""
    carolina_key, virginia_key = _key_of(carolina), _key_of(virginia)
    with virginia.app_context(), transaction():
        peer = _approve("NC", "North Carolina's exchange", carolina_url, carolina_key)
        publishing.share(peer, _stage_with(LENDER, "VA-550").manager(LENDER), shared=True)
    with carolina.app_context(), transaction():
        _approve("VA", "Virginia's exchange", virginia_url, virginia_key)
        stage = _stage_with(COAST, "NC-129")
        declared = select(Incident).filter_by(requester=stage.organizations[COAST], declared=True)
        stage.incidents[COAST] = db.session.scalars(declared.order_by(Incident.id).limit(1)).one()
        order(stage, COAST, FLEET[0][1], None, 2, by=18, note="Reach homes cut off by the river.")


def _set_up_virginia(stage: Stage) -> None:
    state = stage.organizations["VA"] = add_organization(
        SYSTEM,
        code="VA",
        name="Virginia Emergency Management",
        level=Level.STATE,
        state_code="VA",
        place="Richmond",
    )
    state.hosts_exchange = True
    stage.organizations[LENDER] = add_organization(
        SYSTEM,
        code="VA-550",
        name="City of Chesapeake",
        level=Level.CITY,
        state_code="VA",
        parent_id=state.id,
        place=LENDER,
    )
    name = "Emergency Management Assistance Compact"
    add_agreement(
        SYSTEM, code="EMAC", name=name, scope=Scope.INTERSTATE, member_ids=[state.id], needs_declaration=True
    )
    for (name, definition, level), number in product(FLEET, (1, 2, 3)):
        add_resource(stage.manager(LENDER), name=f"{name} {number}", definition=definition, type=level)
    entrance.cast(stage, PARTS)


def _key_of(app: Flask) -> str:
    with app.app_context():
        return keys.own_key()


def _approve(code: str, name: str, url: str, key: str) -> Peer:
    return pairing.add_peer(SYSTEM, code=code, name=name, url=url, key=key, agreement_id=_compact().id)


def _compact() -> Agreement:
    return db.session.scalars(select(Agreement).filter_by(code="EMAC")).one()


def _stage_with(place: str, code: str) -> Stage:
    stage = Stage()
    stage.organizations[place] = db.session.scalars(select(Organization).filter_by(code=code)).one()
    return stage
