"""The notices that go to whoever must act next, at each step of an order."""

from collections.abc import Collection, Sequence
from datetime import timedelta

from sqlalchemy import bindparam, exists, select

from exchange.core import clock
from exchange.core.access import Actor
from exchange.core.hot_queries import HotQuery, unindexed
from exchange.core.roles import Permission
from exchange.core.times import show_time
from exchange.notifications.notices import notify
from exchange.orders.models import Line, Offer, OfferState, Order
from exchange.orders.vocabulary import Priority

# An order's requests to one owner within this time share one notice, whose page shows them all.
_SAME_BATCH = timedelta(minutes=5)
_EARLIER_IN_BATCH = HotQuery(
    select(Line.id)
    .filter_by(order_id=bindparam("order_id"))
    .where(
        exists()
        .where(Offer.line_id == Line.id, unindexed(Offer.state) == OfferState.REQUESTED)
        .where(unindexed(Offer.provider_id) == bindparam("provider_id"))
        .where(Offer.id < bindparam("offer_id"), Offer.created_at > bindparam("since"))
    )
    .limit(1),
    Offer.state,
)


def mark_if_exercise(order: Order, title: str) -> str:
    return f"Exercise: {title}" if order.incident.exercise else title


def describe_need(line: Line) -> str:
    incident = line.order.incident
    by, until = (show_time(moment, incident.timezone) for moment in (line.needed_by, line.until))
    return f"{line.gap:,} × {line.title} for {incident}, from {by} until {until}. Priority: {line.priority}."


def order_awaits_approval(order: Order) -> None:
    pressing = min(order.lines, key=lambda line: list(Priority).index(line.priority))
    title = f"Approve {order} for {order.incident}"
    _notify_requester(pressing, Permission.SIGN, title, describe_need(pressing))


def order_approved(order: Order, actor: Actor) -> None:
    if order.requested_by != actor.name:
        title = f"Order {order.number} is approved: ask for its resources"
        _notify_requester(order.lines[0], Permission.ORDER, title)


def order_amended(order: Order, changed: Collection[str], note: str = "") -> None:
    """Notify the owners who have offered or are coming, as the reporting place or dangers may differ."""
    if set(changed) <= {"funding_code"}:
        return
    live = (OfferState.OFFERED, OfferState.ACCEPTED)
    coming = {one.provider_id: one for line in order.lines for one in line.offers if one.state in live}
    for offer in coming.values():
        _notify_provider(offer, f"{order.requester} amended {order}", note, "safety_concerns" in changed)


def line_cannot_be_filled(line: Line, reason: str) -> None:
    _notify_requester(line, Permission.ORDER, f"Unable to fill {line.gap:,} × {line.title}", reason)


def line_still_short(line: Line, why: str) -> None:
    _notify_requester(line, Permission.ORDER, f"{line.unasked:,} × {line.title} still to find", why)


def line_escalated(line: Line, state_ids: Sequence[int]) -> None:
    title = f"{line.order.requester} needs help to fill {line.title}"
    _ask_for_help(line, state_ids, Permission.ROUTE, title, f"/orders/{line.order_id}")


def owners_called(line: Line, owner_ids: Sequence[int]) -> None:
    title = f"{line.order.requester} asks for offers of {line.title}"
    _ask_for_help(line, owner_ids, Permission.OFFER, title, f"/lines/{line.id}/offer")


def request_passed_on(line: Line, why: str) -> None:
    _notify_requester(line, Permission.ORDER, f"Request {line.number} passed to another owner", why)


def offer_requested(offer: Offer) -> None:
    batch = {
        "order_id": offer.line.order_id,
        "provider_id": offer.provider_id,
        "since": clock.now() - _SAME_BATCH,
    }
    if not _EARLIER_IN_BATCH.first(offer_id=offer.id, **batch):
        title = f"{offer.requester} asks for {offer.resource}"
        _notify_provider(offer, title, describe_need(offer.line), urgent=True)


def offer_made(offer: Offer, actor: Actor, note: str) -> None:
    if offer.previous is None:
        body = " ".join([describe_need(offer.line), *offer.deviations, offer.difference]).strip()
        _notify(offer, offer.requester_id, Permission.SIGN, f"{offer.provider} offers {offer.resource}", body)
    _confirm_phone_answer(offer, actor, note)


def offer_accepted(offer: Offer) -> None:
    body = "Do not move until both states have signed." if offer.awaits_signatures else "It may now depart."
    _notify_provider(offer, f"{offer.requester} accepted {offer.resource}", body, urgent=True)


def offer_expired(offer: Offer, why: str) -> None:
    _notify_requester(offer.line, Permission.SIGN, f"The offer of {offer.resource} expired", why)


def offer_ended_by_provider(offer: Offer, actor: Actor, reason: str) -> None:
    if offer.state is OfferState.DECLINED:
        _confirm_phone_answer(offer, actor, reason)
    verb = "declined" if offer.state is OfferState.DECLINED else "withdrew"
    _notify_requester(offer.line, Permission.ORDER, f"{offer.provider} {verb} {offer.resource}", reason)


def offer_no_longer_needed(offer: Offer, why: str) -> None:
    """Tell the owner that all or part of what was asked for or offered is free again."""
    whole, part = f"{offer.resource} is no longer asked for", f"Fewer of {offer.resource} are needed"
    _notify_provider(offer, whole if offer.reason else part, why, urgent=False)


def _ask_for_help(line: Line, ids: Sequence[int], permission: Permission, title: str, path: str) -> None:
    title, body = mark_if_exercise(line.order, title), describe_need(line)
    for recipient_id in ids:
        notify(recipient_id, permission, title, about=line.order, path=path, body=body, urgent=True)


def _confirm_phone_answer(offer: Offer, actor: Actor, note: str) -> None:
    if offer.answered_by:
        title = f"{actor.organization_name} recorded that you {offer.state} {offer.resource}"
        _notify_provider(offer, title, note, urgent=True)


def _notify_requester(line: Line, permission: Permission, title: str, body: str = "") -> None:
    order, urgent = line.order, line.priority is Priority.URGENT
    title, path = mark_if_exercise(order, title), f"/orders/{order.id}"
    notify(order.requester_id, permission, title, about=order, path=path, body=body, urgent=urgent)


def _notify_provider(offer: Offer, title: str, body: str, urgent: bool) -> None:
    _notify(offer, offer.provider_id, Permission.OFFER, title, body, urgent)


def _notify(
    offer: Offer, side_id: int, permission: Permission, title: str, body: str, urgent: bool | None = None
) -> None:
    urgent = offer.line.priority is Priority.URGENT if urgent is None else urgent
    title = mark_if_exercise(offer.line.order, title)
    notify(side_id, permission, title, about=offer, path=f"/offers/{offer.id}", body=body, urgent=urgent)
