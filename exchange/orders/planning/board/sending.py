"""Sending a plan's requests in one action."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple, cast

from exchange.core.access import Actor
from exchange.core.database import db
from exchange.core.errors import Conflict
from exchange.core.heavy_work import Commit, in_short_transactions
from exchange.core.id_lists import id_list
from exchange.inventory.models import Resource
from exchange.orders import offers
from exchange.orders.planning.board.models import BoardPlan, StoredProposal
from exchange.orders.planning.board.overview import Overview
from exchange.orders.planning.board.plans import plan_again
from exchange.orders.planning.board.solving import situations_of
from exchange.orders.planning.needs import stored_needs

MOST_AT_ONCE = 500  # a very large plan is sent in batches, the most pressing first
IN_ONE_TRANSACTION = 20  # other writers wait while requests are written


class _Request(NamedTuple):
    line_id: int
    resource_id: int
    quantity: int


class Sent(NamedTuple):
    """Counts of proposals. Those `skipped` were no longer allowed, and those `left` go in the next plan."""

    sent: int
    skipped: int
    left: int


def send_plan(actor: Actor, *, plan_id: int) -> Sent:
    """Send a request for each proposal in the plan that the actor saw, if the rules still allow it."""
    sent = in_short_transactions(("sending a plan", plan_id), partial(_send, actor, plan_id))
    plan_again()
    return sent


def _send(actor: Actor, plan_id: int, commit: Commit) -> Sent:
    plan = db.session.get(BoardPlan, plan_id)
    if plan is None or plan.planned_at is None or plan.failure:
        raise Conflict("That plan is no longer current. Look at the board again.", field="plan_id")
    overview = Overview(actor, plan)
    moves = _first_batch({line_id: one.moves for line_id, one in overview.outcomes.items() if one.moves})
    tried = [
        _Request(key, one.resource_id, one.quantity) for key, of_line in moves.items() for one in of_line
    ]
    allowed, sent = _still_allowed(tried), 0
    for start in range(0, len(allowed), IN_ONE_TRANSACTION):
        sent += commit(partial(_send_part, actor, plan_id, allowed[start : start + IN_ONE_TRANSACTION]))
    return Sent(sent, len(tried) - sent, overview.requests - len(tried))


def _send_part(actor: Actor, plan_id: int, part: Sequence[_Request]) -> int:
    db.session.get(BoardPlan, plan_id, with_for_update=True)  # two who send the same plan take turns
    sent = 0
    for request in _still_allowed(part, keep_minimums=False):  # the minimums were checked for the whole plan
        with suppress(Conflict), db.session.begin_nested():
            offers.ask(actor, **request._asdict())
            sent += 1
    return sent


def _still_allowed(requests: Sequence[_Request], *, keep_minimums: bool = True) -> list[_Request]:
    from exchange.orders.broker.rechecking import still_allowed

    planned: dict[int, dict[int, int]] = defaultdict(dict)
    for line_id, resource_id, quantity in requests:
        planned[line_id][resource_id] = quantity
    needs = stored_needs(planned)
    if not keep_minimums:
        needs = [one._replace(need=replace(one.need, minimum=1)) for one in needs]
    among = Resource.id.in_(id_list({one.resource_id for one in requests}))
    return sorted(
        _Request(cast(int, need.key), cast(int, unit.key), quantity)
        for situation in situations_of(needs, among=among, roughly=among)
        for need, unit, quantity in still_allowed(situation, planned)
    )


def _first_batch(moves: Mapping[int, list[StoredProposal]]) -> dict[int, list[StoredProposal]]:
    batch, count = {}, 0
    for line_id, of_line in moves.items():
        if count < MOST_AT_ONCE:
            batch[line_id], count = of_line, count + len(of_line)
    return batch
