"""The forms and API routes that plan, resource and approve an operational period."""

from functools import partial
from itertools import islice
from typing import Any

from flask import request, url_for

from exchange.command.facts import Facts
from exchange.command.forms.models import Enclosure
from exchange.command.planning import approval, enclosures, periods, resourcing, schemas
from exchange.command.planning.models import Period
from exchange.command.planning.schemas import PeriodSchema
from exchange.command.urls import COMMAND, period_url
from exchange.core import fields as f
from exchange.core.api import NoteInput
from exchange.core.guards import actor
from exchange.core.roles import Permission
from exchange.orders.models import Order
from exchange.ui.actions import Action, Actions, Subject
from exchange.ui.forms import current_values

_MOST_LISTED = 200

_on_period = partial(Action, on=Subject(Period, period_url), permission=Permission.ORDER, reply=PeriodSchema)


def _posting_choices(period: Period) -> dict[str, dict[Any, str]]:
    facts = Facts.of_period(period, actor())
    sites = facts.worksheet.assignments
    now_on = {unit: f" (now on {site.position.name})" for site in sites for unit in site.units}
    named = (
        (one.card_id, f"{one.name}, {one.title}, {one.agency}{now_on.get(one, '')}")
        for one in facts.units
        if one.card_id and not one.is_supply
    )
    words = request.args.get("q", "").casefold().split()
    found = (pair for pair in named if all(word in pair[1].casefold() for word in words))
    return {
        "position_id": {site.position.id: site.position.name for site in sites},
        "card_ids": dict(islice(found, _MOST_LISTED)),
    }


def _after_ordering(order: Order) -> str:
    """Go to the draft order, or back to the period for a member of a unified command who cannot open it."""
    if order.requester_id in actor().overseen:
        return url_for("orders.show_order", order_id=order.id)
    return url_for("command.show_period", **request.view_args or {})


actions = Actions(
    "command",
    __name__,
    "Incident command",
    _on_period(
        verb=periods.start_period,
        on=COMMAND,
        path="/incidents/<int:incident_id>/periods",
        input=schemas.PeriodInput,
        status=201,
        lead="A new period starts as a copy of the last.",
        label="Plan a period",
        initial=periods.next_span,
        success=lambda period: f"Started the plan for {period}.",
        then=period_url,
    ),
    _on_period(
        verb=periods.retime_period,
        path="/periods/<int:period_id>/times",
        input=schemas.PeriodEdit,
        label="Change the times",
        initial=lambda period: current_values(schemas.PeriodEdit(), period),
        success="Saved.",
    ),
    _on_period(
        verb=resourcing.order_needs,
        path="/periods/<int:period_id>/order",
        input=schemas.NeedsInput,
        reply=schemas.DraftedOrderSchema,
        status=201,
        lead="Everything that the worksheet still needs goes into one draft order.",
        label="Draft the order",
        initial=lambda period: {"until": period.ends_at},
        success=lambda order: f"Drafted {order}. It goes out once an authorizer approves it.",
        then=_after_ordering,
    ),
    _on_period(
        verb=resourcing.post_units,
        path="/periods/<int:period_id>/postings",
        input=schemas.PostingInput,
        lead="The worksheet places units by kind and type. Choose here only where you want otherwise.",
        label="Place units",
        choices=_posting_choices,
        template="command/long_choices.html",
        context=lambda _: {"searched": "card_ids", "most": _MOST_LISTED},
        success="Placed.",
    ),
    _on_period(
        verb=approval.approve_medical_plan,
        path="/periods/<int:period_id>/approve-medical-plan",
        input=NoteInput,
        lead="The medical plan will bear the Safety Officer's name, "
        "or command's if that position is unfilled.",
        label="Record the Safety Officer's approval",
        success="The medical plan is approved.",
    ),
    _on_period(
        verb=approval.approve_plan,
        path="/periods/<int:period_id>/approve",
        permission=Permission.SIGN,
        input=NoteInput,
        reply=schemas.EditionSchema,
        status=201,
        lead="This freezes a version. Its assignments go to the T-cards when the period starts.",
        label="Approve the plan",
        success=lambda edition: f"Approved the {edition}.",
    ),
    _on_period(
        verb=enclosures.enclose,
        path="/periods/<int:period_id>/enclosures",
        input=schemas.EnclosureInput,
        reply=schemas.EnclosureSchema,
        status=201,
        label="Attach a file",
        success="Attached.",
    ),
    _on_period(
        verb=enclosures.remove_enclosure,
        on=Subject(Enclosure, period_url),
        path="/enclosures/<int:enclosure_id>/remove",
        input=f.Schema,
        reply=schemas.EnclosureSchema,
        label="Remove",
        success="Removed.",
    ),
)
