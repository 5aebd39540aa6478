"""The home page's lists of the orders, lines and offers that wait on a user."""

from flask import url_for
from sqlalchemy import Select, select
from sqlalchemy.orm import contains_eager, selectinload

from exchange.core.access import Actor, visible
from exchange.core.roles import Permission
from exchange.core.times import show_time
from exchange.orders.models import BY_PRIORITY, Line, Offer, OfferState, Order, OrderState
from exchange.orders.notices import mark_if_exercise
from exchange.orders.pages.offers import with_resource_and_order
from exchange.orders.pages.orders import summaries_of
from exchange.orders.routing.models import Call
from exchange.orders.urls import offer_url, order_url
from exchange.ui.queues import Queue, Task


def requests_to_answer(actor: Actor) -> Queue | None:
    if not actor.may(Permission.OFFER):
        return None
    rows = visible(Offer, actor).filter_by(provider_id=actor.own_id)
    return _offer_queue("Requests to answer", rows, OfferState.REQUESTED, "Answer")


def offers_to_accept(actor: Actor) -> Queue | None:
    if not actor.may(Permission.SIGN):
        return None
    rows = visible(Offer, actor).filter_by(requester_id=actor.own_id)
    return _offer_queue("Offers to accept", rows, OfferState.OFFERED, "Review")


def drafts_to_approve(actor: Actor) -> Queue | None:
    if not actor.may(Permission.SIGN):
        return None
    rows = visible(Order, actor).filter_by(requester_id=actor.own_id, state=OrderState.DRAFT)
    return Queue(
        "Orders to approve",
        rows.order_by(Order.id),
        lambda one: Task(
            f"{one.number} for {one.incident}", summaries_of([one])[0], order_url(one), "Review", one.priority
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
    rows = _short_lines(actor).where(actor.oversees(Order.requester_id))
    url = url_for("orders.list_orders", whose="ours", state=OrderState.OPEN)
    return Queue("Still unfilled", rows.order_by(BY_PRIORITY, Line.needed_by), task, url)


def calls_for_offers(actor: Actor) -> Queue | None:
    if not actor.may(Permission.OFFER):
        return None
    called = select(Call.line_id).filter_by(owner_id=actor.own_id)
    answered = select(Offer.line_id).filter_by(provider_id=actor.own_id)
    rows = _short_lines(actor).where(Line.id.in_(called), Line.id.not_in(answered))
    return Queue(
        "Calls for offers",
        rows.order_by(Line.needed_by, Line.id),
        lambda line: _line_task(line, url_for("offers.make_offer", line_id=line.id), "Answer"),
        url_for("orders.list_orders", whose="partners", state=OrderState.OPEN),
    )


def escalated_lines(actor: Actor) -> Queue | None:
    if not actor.may(Permission.ROUTE):
        return None
    rows = _short_lines(actor).where(
        Line.escalated, actor.reaches(Order.requester_id), Order.requester_id != actor.own_id
    )
    return Queue(
        "Escalated to you",
        rows.order_by(Line.needed_by, Line.id),
        lambda line: _line_task(line, order_url(line.order), "Route"),
        url_for("orders.list_orders", whose="ours", state=OrderState.OPEN),
    )


def _short_lines(actor: Actor) -> Select[Line]:
    rows = visible(Line, actor).join(Line.order).where(Order.state == OrderState.OPEN, Line.is_short())
    return rows.options(contains_eager(Line.order), selectinload(Line.offers))


def _line_task(line: Line, url: str, action: str) -> Task:
    detail = mark_if_exercise(line.order, f"{line.order.requester}, needed by {_needed_by(line)}")
    return Task(f"{line.gap:,} × {line.title}", detail, url, action, line.priority)


def _offer_queue(title: str, rows: Select[Offer], state: OfferState, action: str) -> Queue:
    def task(offer: Offer) -> Task:
        order = offer.line.order
        sender = order.requester if state is OfferState.REQUESTED else offer.resource.owner
        detail = mark_if_exercise(order, f"{sender.name}, needed by {_needed_by(offer.line)}")
        return Task(offer.resource.name, detail, offer_url(offer), action, offer.line.priority)

    rows = with_resource_and_order(rows.filter_by(state=state)).order_by(Offer.id)
    return Queue(title, rows, task, url_for("offers.list_offers", state=state))


def _needed_by(line: Line) -> str:
    return show_time(line.needed_by, line.order.incident.timezone)
