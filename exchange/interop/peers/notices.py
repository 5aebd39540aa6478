"""Notices about peers, to the admins who host this exchange and to its coordinators."""

from sqlalchemy import select

from exchange.core.database import db
from exchange.core.roles import Permission
from exchange.core.words import count_of
from exchange.directory.models import Organization
from exchange.directory.organizations import state_of
from exchange.interop.peers.models import Peer
from exchange.notifications.notices import notify
from exchange.orders.models import Line
from exchange.orders.notices import describe_need, mark_if_exercise


def notify_host(peer: Peer, title: str, body: str, *, urgent: bool = False, once: str | None = None) -> None:
    path = f"/peers/{peer.id}"
    for host_id in db.session.scalars(select(Organization.id).filter_by(hosts_exchange=True)).all():
        notify(
            host_id, Permission.ADMINISTER, title, about=peer, path=path, body=body, urgent=urgent, once=once
        )


def recovery_outcome(not_redone: int) -> str:
    if not not_redone:
        return "Every step that had passed between them is back in place."
    return (
        f"{count_of(not_redone, 'step')} could not be taken again. "
        "The restored exchange lists each as “Not redone”, with the reason."
    )


def notify_coordinators_of_call(line: Line, peer: Peer, note: str) -> None:
    order = line.order
    title = mark_if_exercise(order, f"{order.requester} needs help to fill {line.title}")
    for state_id in sorted({state_of(one).id for one in peer.agreement.members if not one.peer_id}):
        path, body = f"/orders/{order.id}", f"{describe_need(line)} {note}".strip()
        notify(state_id, Permission.ROUTE, title, about=order, path=path, body=body, urgent=True)
