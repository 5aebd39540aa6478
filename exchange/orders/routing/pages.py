"""Pages for routing a line, and the calls and escalations that wait on a user."""

from collections.abc import Callable
from typing import Any

from flask import url_for
from marshmallow import Schema
from sqlalchemy import Select, select
from sqlalchemy.orm import contains_eager, selectinload

from exchange.core.access import Actor, visible
from exchange.core.api import NoteInput, ReasonInput
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.core.times import show_time
from exchange.orders import lines
from exchange.orders.amending_pages import own_line
from exchange.orders.models import Fill, Line, Offer, Order, OrderState
from exchange.orders.notices import mark_if_exercise
from exchange.orders.routing import calls, escalation, fills, schemas
from exchange.orders.urls import order_url
from exchange.orders.vocabulary import Tier
from exchange.ui.feature import Queue, Task
from exchange.ui.forms import Form, form_page
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint

pages = page_blueprint("routing", __name__)


@pages.route("/lines/<int:line_id>/ask", methods=FORM_METHODS)
@requires(Permission.ORDER)
def ask_owners(line_id: int) -> Page:
    lead = "Each is asked for its best units or, if none fits, for whatever it can offer."
    return _step(
        own_line(line_id),
        escalation.ask_owners,
        schemas.OwnersInput(),
        "Ask chosen owners",
        lead,
        "Asked them.",
    )


@pages.route("/lines/<int:line_id>/broadcast", methods=FORM_METHODS)
@requires(Permission.ORDER)
def broadcast(line_id: int) -> Page:
    line, schema = own_line(line_id), schemas.BroadcastInput()
    choices = schema.fields["tier"].metadata["choices"]
    tiers = [
        Tier.LOCAL,
        Tier.STATE,
        *([Tier.INTERSTATE] if escalation.is_state_coordinator(line, actor()) else []),
    ]
    lead = "Every partner that shares something of the kind is asked for offers."
    return _step(
        line,
        escalation.broadcast,
        schema,
        "Broadcast",
        lead,
        "Sent the broadcast.",
        choices={"tier": {one: choices[one] for one in tiers}},
    )


@pages.route("/lines/<int:line_id>/escalate", methods=FORM_METHODS)
@requires(Permission.ORDER)
def escalate(line_id: int) -> Page:
    line = own_line(line_id)
    tier = Tier.INTERSTATE if escalation.is_state_coordinator(line, actor()) else Tier.STATE
    lead = f"The coordinators of {tier.words} are told at once."
    return _step(line, escalation.escalate, NoteInput(), "Escalate", lead, f"Escalated to {tier.words}.")


@pages.route("/lines/<int:line_id>/unable-to-fill", methods=FORM_METHODS)
@requires(Permission.ROUTE)
def mark_unable_to_fill(line_id: int) -> Page:
    lead = "Unanswered requests are withdrawn and the requester is told why. What is committed carries on."
    return _step(
        own_line(line_id),
        lines.mark_unable_to_fill,
        ReasonInput(),
        "Mark unable to fill",
        lead,
        "Marked unable to fill.",
    )


@pages.post("/lines/<int:line_id>/reopen")
@requires(Permission.ORDER)
def try_again(line_id: int) -> Page:
    line = lines.try_again(find(Line, line_id), actor())
    return done(f"Reopened {line}.", order_url(line.order))


@pages.route("/lines/<int:line_id>/fills/new", methods=FORM_METHODS)
@requires(Permission.ORDER)
def record_fill(line_id: int) -> Page:
    line, lead = (
        own_line(line_id),
        "From a vendor or a donor. It counts towards the line, and makes no claim.",
    )
    return _step(
        line,
        fills.record_fill,
        schemas.FillInput(),
        "Record a fill",
        lead,
        "Recorded the fill.",
        initial={"quantity": line.gap},
    )


@pages.post("/fills/<int:fill_id>/deliver")
@requires(Permission.ORDER)
def receive_fill(fill_id: int) -> Page:
    fill = fills.receive_fill(find(Fill, fill_id), actor())
    return done(f"Received {fill}.", order_url(fill.line.order))


@pages.route("/fills/<int:fill_id>/cancel", methods=FORM_METHODS)
@requires(Permission.ORDER)
def cancel_fill(fill_id: int) -> Page:
    def act(data: dict[str, Any]) -> Page:
        return done(f"Cancelled {fills.cancel_fill(fill, actor(), **data)}.", back)

    fill = find(Fill, fill_id)
    back = order_url(fill.line.order)
    return form_page(Form(ReasonInput()), act, title=f"Cancel {fill}", submit="Cancel the fill", back=back)


def line_actions(line: Line) -> dict[str, Any] | None:
    if not (line.takes_offers and actor().may(Permission.ORDER, line.requester_id)):
        return None
    return {"line": line, "escalation": escalation.escalation_for(line, actor())}


def calls_for_offers(actor: Actor) -> Queue | None:
    if not actor.may(Permission.OFFER):
        return None
    called = select(calls.Call.line_id).filter_by(owner_id=actor.own_id)
    answered = select(Offer.line_id).filter_by(provider_id=actor.own_id)
    rows = _short_lines(actor).where(Line.id.in_(called), Line.id.not_in(answered))
    return Queue.of(
        "Calls for offers",
        rows,
        lambda line: _task(line, url_for("answers.make_offer", line_id=line.id), "Answer"),
        url_for("orders.list_orders", whose="partners", state=OrderState.OPEN),
    )


def escalated_lines(actor: Actor) -> Queue | None:
    if not actor.may(Permission.ROUTE):
        return None
    return Queue.of(
        "Escalated to you",
        _short_lines(actor).where(Line.escalated, Order.requester_id.in_(actor.below)),
        lambda line: _task(line, order_url(line.order), "Route"),
        url_for("orders.list_orders", whose="ours", state=OrderState.OPEN),
    )


def _step(
    line: Line, verb: Callable[..., object], schema: Schema, action: str, lead: str, outcome: str, **form: Any
) -> Page:
    def act(data: dict[str, Any]) -> Page:
        verb(line, actor(), **data)
        return done(outcome, order_url(line.order))

    return form_page(
        Form(schema, zone=line.order.incident.timezone, **form),
        act,
        title=f"{action}: {line.gap:,} × {line.title}",
        lead=lead,
        submit=action,
        back=order_url(line.order),
    )


def _short_lines(actor: Actor) -> Select[Line]:
    rows = (
        visible(Line, actor).join(Line.order).options(contains_eager(Line.order), selectinload(Line.offers))
    )
    return rows.where(Order.state == OrderState.OPEN, Line.is_short()).order_by(Line.needed_by, Line.id)


def _task(line: Line, url: str, action: str) -> Task:
    order = line.order
    detail = f"{order.requester}, needed by {show_time(line.needed_by, order.incident.timezone)}"
    return Task(f"{line.gap:,} × {line.title}", mark_if_exercise(order, detail), url, action, line.priority)
