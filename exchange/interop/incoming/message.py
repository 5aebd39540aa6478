"""A message that is being applied: who submitted it, and what it has done so far."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from exchange.accounts.identity import actor_for
from exchange.core.access import Actor
from exchange.core.attachments import store
from exchange.core.errors import Conflict, Refusal
from exchange.core.roles import Role
from exchange.directory.models import Organization
from exchange.incidents.models import Incident
from exchange.interop.edxl.messages import DistributionStatus, Envelope, Item, Message
from exchange.interop.edxl.writing import write
from exchange.interop.models import ItemLink, MessageState, ReceivedMessage
from exchange.interop.references import digest_of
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
        """The actor for lookups. A message that a coordinator passes on sees only what its sender may."""
        if self.sender.id == self.actor.organization_id:
            return self.actor
        return actor_for(self.sender, [Role.VIEWER], self.actor.name)

    @property
    def is_exercise(self) -> bool:
        return self.message.status is DistributionStatus.EXERCISE

    def for_each_item(self, act: Callable[[Item], object]) -> None:
        """Call `act` on every item, and add the item's ID to any refusal."""
        for item in self.message.items:
            try:
                act(item)
            except Refusal as refusal:
                raise type(refusal)(f"Item {quoted(item.id)}: {refusal.message}") from None

    def reason(self, item: Item | None = None) -> str:
        given = (item and (item.reason or item.function)) or self.message.description
        return (given or f"By message {self.message.id}.")[:LONGEST_REASON]

    def check_exercise(self, incident: Incident) -> None:
        """Refuse an exercise's message about a real incident, and a real message about an exercise."""
        if self.is_exercise and not incident.exercise:
            raise Conflict(f"The message is marked Exercise, but {incident} is real. Nothing was changed.")
        if incident.exercise and self.message.envelope and self.message.is_actual:
            raise Conflict(f"The message is marked Actual, but {incident} is an exercise.")

    def attach_to(self, order: Order) -> None:
        self.check_exercise(order.incident)
        self.stored.order = self.stored.order or order

    def link(self, item_id: str, line: Line, offer: Offer | None = None) -> None:
        self.attach_to(line.order)
        self.stored.links.append(ItemLink(item_id=item_id, line=line, offer=offer))

    def applied(self, outcome: str) -> None:
        self.stored.state = MessageState.APPLIED
        self.note(outcome)

    def note(self, outcome: str) -> None:
        self.stored.outcomes = [*self.stored.outcomes, outcome]

    def reply(self, reply: Message, items: Sequence[Item] | None = None) -> None:
        """Store a reply for the sender to collect, in its thread, and in an envelope if it used one."""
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
