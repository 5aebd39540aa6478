"""Sending a plan's requests in one action."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple, cast

from exchange.core.access import Actor
from exchange.core.database import db
from exchange.core.errors import Conflict
from exchange.inventory.models import Resource
from exchange.orders import offers
from exchange.orders.broker.records import Situation
from exchange.orders.models import Line
from exchange.orders.planning.board.models import BoardPlan, StoredProposal
from exchange.orders.planning.board.overview import Overview, board_lines
from exchange.orders.planning.board.plans import plan_again, situations_of

# Other writers wait while requests are written, so a very large plan goes in turns, most pressing first.
MOST_AT_ONCE = 500


class Sent(NamedTuple):
    """`skipped` no longer kept the rules. `left` were not reached, and will be in the next plan."""

    sent: int
    skipped: int
    left: int


def send_plan(actor: Actor, *, plan_id: int) -> Sent:
    """Ask the owners for whatever the plan that the actor saw proposed, and is still allowed."""
    plan = db.session.get(BoardPlan, plan_id, with_for_update=True)
    if plan is None or plan.planned_at is None:
        raise Conflict("That plan is no longer current. Look at the board again.", field="plan_id")
    overview = Overview(actor, plan)
    moves = _first_batch({line_id: one.moves for line_id, one in overview.outcomes.items() if one.moves})
    lines = db.session.scalars(board_lines(actor).where(Line.id.in_(moves))).all()
    among = Resource.id.in_({move.resource_id for of_line in moves.values() for move in of_line})
    allowed = [
        one for situation in situations_of(lines, among=among) for one in _still_allowed(situation, moves)
    ]
    for line_id, resource_id, quantity in sorted(allowed):
        offers.ask(actor, line_id=line_id, resource_id=resource_id, quantity=quantity)
    plan_again()
    tried = sum(map(len, moves.values()))
    return Sent(len(allowed), tried - len(allowed), overview.requests - tried)


def _first_batch(moves: Mapping[int, list[StoredProposal]]) -> dict[int, list[StoredProposal]]:
    turn, count = {}, 0
    for line_id, of_line in moves.items():
        if count < MOST_AT_ONCE:
            turn[line_id], count = of_line, count + len(of_line)
    return turn


def _still_allowed(
    situation: Situation, moves: Mapping[int, list[StoredProposal]]
) -> Iterator[tuple[int, int, int]]:
    from exchange.orders.broker.rechecking import still_allowed

    planned = {
        line_id: {move.resource_id: move.quantity for move in of_line} for line_id, of_line in moves.items()
    }
    for need, unit, quantity in still_allowed(situation, planned):
        yield cast(int, need.key), cast(int, unit.key), quantity
