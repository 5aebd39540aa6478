"""Notices that forward what a received message says to the people who must read it."""

from collections.abc import Sequence

from exchange.core.roles import Permission
from exchange.directory.models import Organization
from exchange.directory.organizations import state_of
from exchange.interop.edxl.display import item_row
from exchange.interop.edxl.messages import Item
from exchange.interop.incoming.message import LONGEST_REASON, IncomingMessage
from exchange.interop.references import Exportable
from exchange.notifications.notices import notify


def forward(incoming: IncomingMessage, organization: Organization, about: Exportable, words: str) -> None:
    path, title = f"/{about.noun}s/{about.id}", f"{_heading(incoming)} about {about.number}"
    notify(organization.id, Permission.ORDER, title, about=about, path=path, body=words[:LONGEST_REASON])
    incoming.note(f"Passed on to {organization}.")


def forward_item(incoming: IncomingMessage, to: Organization, about: Exportable, item: Item) -> None:
    forward(incoming, to, about, in_words(incoming, [item]))


def notify_coordinator(incoming: IncomingMessage, words: str) -> None:
    state, stored = state_of(incoming.sender), incoming.stored
    path, body = f"/edxl-messages/{stored.id}", words[:LONGEST_REASON]
    notify(state.id, Permission.ROUTE, _heading(incoming), about=stored, path=path, body=body)


def in_words(incoming: IncomingMessage, items: Sequence[Item]) -> str:
    rows = (", ".join(filter(None, item_row(item, incoming.sender.timezone))) for item in items)
    return "\n".join(filter(None, (incoming.message.description, *rows)))


def _heading(incoming: IncomingMessage) -> str:
    return f"{'Exercise: ' if incoming.is_exercise else ''}{incoming.stored.title} from {incoming.sender}"
