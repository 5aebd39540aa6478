"""The forms and API routes that look for help on a line, and record fills from vendors and donors."""

from functools import partial

from exchange.core.api import NoteInput, ReasonInput
from exchange.core.guards import actor
from exchange.core.roles import Permission
from exchange.orders import lines
from exchange.orders.models import Fill, Line
from exchange.orders.routing import escalation, fills
from exchange.orders.routing.schemas import TIER_LABELS, BroadcastInput, FillInput, FillSchema, OwnersInput
from exchange.orders.schemas import LineSchema
from exchange.orders.urls import LINE, order_url
from exchange.orders.vocabulary import Tier
from exchange.ui.actions import Action, Actions, Options, Subject

FILL = Subject(Fill, lambda fill: order_url(fill.line.order))


def _farthest_tier(line: Line) -> Tier:
    return Tier.INTERSTATE if escalation.is_state_coordinator(line, actor()) else Tier.STATE


def _broadcast_choices(line: Line) -> Options:
    return {"tier": {tier: TIER_LABELS[tier] for tier in (Tier.LOCAL, Tier.STATE, _farthest_tier(line))}}


_line_form = partial(Action, on=LINE, permission=Permission.ORDER, party="requester_id", reply=LineSchema)
_on_fill = partial(Action, on=FILL, permission=Permission.ORDER, reply=FillSchema)

actions = Actions(
    "routing",
    __name__,
    "Routing",
    _line_form(
        verb=escalation.ask_owners,
        path="/lines/<int:line_id>/ask",
        input=OwnersInput,
        lead="Each is asked for its best units or, if none fits, for whatever it can offer.",
        label="Ask chosen owners",
        success="Asked them.",
    ),
    _line_form(
        verb=escalation.broadcast,
        path="/lines/<int:line_id>/broadcast",
        input=BroadcastInput,
        lead="Every partner that shares something of the kind is asked for offers.",
        label="Broadcast",
        choices=_broadcast_choices,
        success="Sent the broadcast.",
    ),
    _line_form(
        verb=escalation.escalate,
        path="/lines/<int:line_id>/escalate",
        input=NoteInput,
        lead=lambda line: f"The coordinators of {_farthest_tier(line).words} are told at once.",
        label="Escalate",
        success=lambda line: f"Escalated to {_farthest_tier(line).words}.",
    ),
    _line_form(
        verb=lines.mark_unable_to_fill,
        path="/lines/<int:line_id>/unable-to-fill",
        permission=Permission.ROUTE,
        input=ReasonInput,
        lead="Unanswered requests are withdrawn and the requester is told why. What is committed carries on.",
        label="Mark unable to fill",
        success="Marked unable to fill.",
    ),
    Action(
        verb=lines.try_again,
        on=LINE,
        path="/lines/<int:line_id>/reopen",
        permission=Permission.ORDER,
        reply=LineSchema,
        success=lambda line: f"Reopened {line}.",
    ),
    _line_form(
        verb=fills.record_fill,
        path="/lines/<int:line_id>/fills",
        page="/lines/<int:line_id>/fills/new",
        input=FillInput,
        reply=FillSchema,
        status=201,
        lead="From a vendor or a donor. It counts towards the line, and makes no claim.",
        label="Record a fill",
        initial=lambda line: {"quantity": line.gap},
        success="Recorded the fill.",
    ),
    _on_fill(
        verb=fills.receive_fill,
        path="/fills/<int:fill_id>/deliver",
        success=lambda fill: f"Received {fill}.",
    ),
    _on_fill(
        verb=fills.cancel_fill,
        path="/fills/<int:fill_id>/cancel",
        input=ReasonInput,
        title=lambda fill: f"Cancel {fill}",
        label="Cancel the fill",
        success=lambda fill: f"Cancelled {fill}.",
    ),
)
