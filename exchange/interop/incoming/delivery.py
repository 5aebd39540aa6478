"""One message on its way through the exchange: who brought it, and what has come of it so far."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from exchange.accounts.identity import actor_for
from exchange.core.access import Actor
from exchange.core.attachments import store
from exchange.core.errors import Conflict, Refusal
from exchange.core.roles import Permission, Role
from exchange.directory.models import Organization
from exchange.directory.organizations import state_of
from exchange.incidents.models import Incident
from exchange.interop.edxl.messages import DistributionStatus, Envelope, Item, Message
from exchange.interop.edxl.writing import write
from exchange.interop.models import ItemLink, MessageState, ReceivedMessage
from exchange.interop.references import Subject, digest_of
from exchange.notifications.notices import notify
from exchange.orders.models import Line, Offer, Order
from exchange.sheets.problems import quoted

LONGEST_REASON = 1000


@dataclass
class IncomingMessage:
    message: Message
    stored: ReceivedMessage
    actor: Actor

    @property
    def sender(self) -> Organization:
        return self.stored.organization

    @cached_property
    def viewer(self) -> Actor:
        """A message that a coordinator passes on finds only what its own sender may see."""
        if self.sender.id == self.actor.organization_id:
            return self.actor
        return actor_for(self.sender, [Role.VIEWER], self.actor.name)

    @property
    def is_exercise(self) -> bool:
        return self.message.status is DistributionStatus.EXERCISE

    def each_item(self, act: Callable[["IncomingMessage", Item], object]) -> None:
        """Act on every item. A refusal says which one it was about."""
        for item in self.message.items:
            try:
                act(self, item)
            except Refusal as refusal:
                raise type(refusal)(f"Item {quoted(item.id)}: {refusal.message}") from None

    def reason(self, item: Item | None = None) -> str:
        given = (item and (item.reason or item.function)) or self.message.description
        return (given or f"By message {self.message.id}.")[:LONGEST_REASON]

    def check_reality(self, incident: Incident) -> None:
        """An exercise never moves a real resource, and a real need is never lost in an exercise."""
        if self.is_exercise and not incident.exercise:
            raise Conflict(f"The message is marked Exercise, but {incident} is real. Nothing was changed.")
        if incident.exercise and self.message.envelope and self.message.is_actual:
            raise Conflict(f"The message is marked Actual, but {incident} is an exercise.")

    def concerns(self, order: Order) -> None:
        self.check_reality(order.incident)
        self.stored.order = self.stored.order or order

    def link(self, item_id: str, line: Line, offer: Offer | None = None) -> None:
        self.concerns(line.order)
        self.stored.links.append(ItemLink(item_id=item_id, line=line, offer=offer))

    def did(self, outcome: str) -> None:
        self.stored.state = MessageState.APPLIED
        self.noted(outcome)

    def noted(self, outcome: str) -> None:
        self.stored.outcomes = [*self.stored.outcomes, outcome]

    def tell(self, organization: Organization, about: Subject, words: str) -> None:
        """Pass on what a message says, where it changes nothing."""
        path = f"/{about.noun}s/{about.id}"
        title = f"{self._heading} about {about.number}"
        notify(organization.id, Permission.ORDER, title, about=about, path=path, body=words[:LONGEST_REASON])
        self.noted(f"Passed on to {organization}.")

    def tell_coordinator(self, words: str) -> None:
        state, path = state_of(self.sender), f"/edxl-messages/{self.stored.id}"
        body = words[:LONGEST_REASON]
        notify(state.id, Permission.ROUTE, self._heading, about=self.stored, path=path, body=body)

    def reply(self, reply: Message, items: Sequence[Item] | None = None) -> None:
        """Keep an answer for the sender to collect, in the sender's thread and wrapped as it wraps."""
        message = self.message
        reply = replace(
            reply,
            items=reply.items if items is None else items,
            originating_id=message.originating_id or message.id,
            preceding_id=message.id,
        )
        reply = replace(reply, id=f"{reply.id.rpartition(':')[0]}:{digest_of(reply)[:12]}")
        if message.envelope:
            envelope = Envelope(
                id=reply.id,
                sender="exchange@mutual-aid-exchange",
                sent_at=reply.sent_at,
                status=reply.status,
                recipients=[self.sender.code],
            )
            reply = replace(reply, envelope=envelope)
        self.stored.reply = store(f"{reply.kind}.xml", write(reply))

    @property
    def _heading(self) -> str:
        return f"{'Exercise: ' if self.is_exercise else ''}{self.stored.title} from {self.sender}"
