"""Notices to the admins who host this exchange, about its peers."""

from sqlalchemy import select

from exchange.core.database import db
from exchange.core.roles import Permission
from exchange.core.words import count_of
from exchange.directory.models import Organization
from exchange.interop.peers.models import Peer
from exchange.notifications.notices import notify


def notify_host(peer: Peer, title: str, body: str, *, urgent: bool = False) -> None:
    path = f"/peers/{peer.id}"
    for host_id in db.session.scalars(select(Organization.id).filter_by(hosts_exchange=True)).all():
        notify(host_id, Permission.ADMINISTER, title, about=peer, path=path, body=body, urgent=urgent)


def recovery_outcome(not_redone: int) -> str:
    if not not_redone:
        return "Every step that had passed between them is back in place."
    return (
        f"{count_of(not_redone, 'step')} could not be taken again. "
        "The restored exchange lists each as “Not redone”, with the reason."
    )
