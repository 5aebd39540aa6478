"""What waits on a user among orders and offers."""

from flask import url_for
from sqlalchemy import case
from sqlalchemy.orm import contains_eager, selectinload

from exchange.core.access import Actor, visible
from exchange.core.roles import Permission
from exchange.core.times import show_time
from exchange.orders.models import Line, Offer, OfferState, Order, OrderState
from exchange.orders.notices import mark_if_exercise
from exchange.orders.offer_pages import offers_url, with_context
from exchange.orders.pages import wanted, with_counts
from exchange.orders.urls import offer_url, order_url
from exchange.orders.vocabulary import Priority
from exchange.ui.feature import Queue, Task


def requests_to_answer(actor: Actor) -> Queue | None:
    if not actor.may(Permission.OFFER):
        return None
    rows = visible(Offer, actor).filter_by(provider_id=actor.own_id, state=OfferState.REQUESTED)
    return Queue.of(
        "Requests to answer",
        with_context(rows).order_by(Offer.id),
        lambda offer: _offer_task(offer, offer.line.order.requester.name, "Answer"),
        offers_url(OfferState.REQUESTED),
    )


def offers_to_accept(actor: Actor) -> Queue | None:
    if not actor.may(Permission.SIGN):
        return None
    rows = visible(Offer, actor).filter_by(requester_id=actor.own_id, state=OfferState.OFFERED)
    return Queue.of(
        "Offers to accept",
        with_context(rows).order_by(Offer.id),
        lambda offer: _offer_task(offer, offer.resource.owner.name, "Review"),
        offers_url(OfferState.OFFERED),
    )


def drafts_to_approve(actor: Actor) -> Queue | None:
    if not actor.may(Permission.SIGN):
        return None
    rows = visible(Order, actor).filter_by(requester_id=actor.own_id, state=OrderState.DRAFT)
    return Queue.of(
        "Orders to approve",
        with_counts(rows).order_by(Order.id),
        lambda one: Task(
            f"{one.number} for {one.incident}", wanted(one), order_url(one), "Review", one.priority
        ),
        url_for("orders.list_orders", state=OrderState.DRAFT),
    )


def unfilled_lines(actor: Actor) -> Queue | None:
    def task(line: Line) -> Task:
        counts = ((line.offered, "offered"), (line.requested, "asked for"))
        under_way = "".join(f"; {count:,} {state}" for count, state in counts if count)
        detail = f"{line.order.incident}, needed by {_needed_by(line)}{under_way}"
        title = f"{line.gap:,} of {line.quantity:,} × {line.title}"
        return Task(title, detail, order_url(line.order), "Fill" if line.unasked else "Open", line.priority)

    if not actor.may(Permission.ORDER):
        return None
    pressing = case({str(priority): place for place, priority in enumerate(Priority)}, value=Line.priority)
    rows = (
        visible(Line, actor).join(Line.order).options(contains_eager(Line.order), selectinload(Line.offers))
    )
    rows = rows.where(actor.oversees(Order.requester_id), Order.state == OrderState.OPEN, Line.is_short())
    url = url_for("orders.list_orders", whose="ours", state=OrderState.OPEN)
    return Queue.of("Still unfilled", rows.order_by(pressing, Line.needed_by), task, url)


def _offer_task(offer: Offer, other_side: str, action: str) -> Task:
    detail = f"{other_side}, needed by {_needed_by(offer.line)}"
    detail = mark_if_exercise(offer.line.order, detail)
    return Task(offer.resource.name, detail, offer_url(offer), action, offer.line.priority)


def _needed_by(line: Line) -> str:
    return show_time(line.needed_by, line.order.incident.timezone)
