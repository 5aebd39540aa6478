"""Sending a plan's requests in one action."""

from collections.abc import Mapping
from typing import NamedTuple, cast

from exchange.core.access import Actor
from exchange.core.database import db
from exchange.core.errors import Conflict
from exchange.inventory.models import Resource
from exchange.orders import offers
from exchange.orders.models import Line
from exchange.orders.planning.board.models import BoardPlan, StoredProposal
from exchange.orders.planning.board.overview import Overview, board_lines
from exchange.orders.planning.board.plans import plan_again, situations_of

# Other writers wait while requests are written, so a very large plan is sent in batches, most pressing first.
MOST_AT_ONCE = 500


class Sent(NamedTuple):
    """Counts of proposals. Those `skipped` were no longer allowed, and those `left` go in the next plan."""

    sent: int
    skipped: int
    left: int


def send_plan(actor: Actor, *, plan_id: int) -> Sent:
    """Send a request for each proposal in the plan that the actor saw, if the rules still allow it."""
    from exchange.orders.broker.rechecking import still_allowed

    plan = db.session.get(BoardPlan, plan_id, with_for_update=True)
    if plan is None or plan.planned_at is None:
        raise Conflict("That plan is no longer current. Look at the board again.", field="plan_id")
    overview = Overview(actor, plan)
    moves = _first_batch({line_id: one.moves for line_id, one in overview.outcomes.items() if one.moves})
    lines = db.session.scalars(board_lines(actor).where(Line.id.in_(moves))).all()
    among = Resource.id.in_({move.resource_id for of_line in moves.values() for move in of_line})
    planned = {key: {move.resource_id: move.quantity for move in of_line} for key, of_line in moves.items()}
    allowed = [
        (cast(int, need.key), cast(int, unit.key), quantity)
        for situation in situations_of(lines, among=among)
        for need, unit, quantity in still_allowed(situation, planned)
    ]
    for line_id, resource_id, quantity in sorted(allowed):
        offers.ask(actor, line_id=line_id, resource_id=resource_id, quantity=quantity)
    plan_again()
    tried = sum(map(len, moves.values()))
    return Sent(len(allowed), tried - len(allowed), overview.requests - tried)


def _first_batch(moves: Mapping[int, list[StoredProposal]]) -> dict[int, list[StoredProposal]]:
    batch, count = {}, 0
    for line_id, of_line in moves.items():
        if count < MOST_AT_ONCE:
            batch[line_id], count = of_line, count + len(of_line)
    return batch
