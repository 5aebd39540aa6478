"""The IDs of the messages that this exchange writes, by which an answer is matched to its record."""

import hashlib
import re
from dataclasses import replace

from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.interop.edxl.messages import Message
from exchange.missions.models import Mission
from exchange.orders.models import Offer, Order

Exportable = Order | Offer | Mission

MODELS: dict[str, type[Exportable]] = {"order": Order, "offer": Offer, "mission": Mission}
_REFERENCE = re.compile(r"(order|offer|mission):([0-9]{1,9}):[0-9T]{21}")


def reference_to(subject: Exportable) -> str:
    """Return a record's reference. Its creation time sets it apart from the same ID on another exchange."""
    return f"{subject.noun}:{subject.id}:{subject.created_at:%Y%m%dT%H%M%S%f}"


def subject_of(message_id: str, actor: Actor) -> Exportable | None:
    """Return the record about which this exchange wrote a message, if the actor may see it."""
    if not (found := _REFERENCE.match(message_id)):
        return None
    model = MODELS[found[1]]
    subject = db.session.scalar(visible(model, actor).where(model.id == int(found[2])))
    return subject if subject and reference_to(subject) == found[0] else None


def order_of(subject: Exportable) -> Order:
    if isinstance(subject, Order):
        return subject
    return (subject.offer if isinstance(subject, Mission) else subject).line.order


def digest_of(message: Message) -> str:
    """Return a hash that is the same for every sending of a message, however it is wrapped or laid out."""
    said = replace(message, sent_at=None, envelope=None, warnings=())
    return hashlib.sha256(repr(said).encode()).hexdigest()
