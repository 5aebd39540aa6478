"""Questions, answers and quotes, which change nothing and are passed on to whoever must read them."""

from collections.abc import Sequence

from exchange.interop.edxl.messages import Contact, ContactRole, Item, Message, MessageKind
from exchange.interop.edxl.showing import item_row
from exchange.interop.incoming import threads
from exchange.interop.incoming.delivery import IncomingMessage
from exchange.interop.outgoing.orders import progress_of
from exchange.interop.references import order_of
from exchange.orders.models import Order


def pass_on(delivery: IncomingMessage) -> None:
    """To the other side of what the thread is about, or with no other side to the coordinator."""
    subject, words = threads.thread_subject(delivery), in_words(delivery, delivery.message.items)
    if subject:
        delivery.concerns(order_of(subject))
    if subject and subject.requester_id != delivery.sender.id:
        delivery.tell(subject.requester, subject, words)
    elif subject and not isinstance(subject, Order):
        delivery.tell(subject.provider, subject, words)
    else:
        delivery.tell_coordinator(words)
        delivery.noted("Passed on to the coordinator.")


def ask(delivery: IncomingMessage) -> None:
    """A question about an order is also answered at once with how the order stands."""
    pass_on(delivery)
    if order := delivery.stored.order:
        delivery.reply(progress_of(order, delivery.viewer))
        return
    answer = Message(
        kind=MessageKind.INFORMATION,
        id=f"message:{delivery.stored.id}:",
        sent_at=delivery.stored.created_at,
        description=f"{'EXERCISE. ' * delivery.is_exercise}Your question was passed on to the coordinator.",
        contacts=[Contact(role=ContactRole.SENDER, name="Mutual Aid Exchange")],
    )
    delivery.reply(answer)


def in_words(delivery: IncomingMessage, items: Sequence[Item]) -> str:
    rows = (", ".join(filter(None, item_row(item, delivery.sender.timezone))) for item in items)
    return "\n".join(filter(None, (delivery.message.description, *rows)))
