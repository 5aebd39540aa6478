"""API routes for the coordinator's board."""

from typing import Any

from exchange.core.api import ApiBlueprint, Paging, Plus, list_of, page_of
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.orders.planning.board import plans, schemas, sending, trials
from exchange.orders.planning.board.models import RankingTrial
from exchange.orders.planning.board.overview import Overview, board_lines

api = ApiBlueprint("board", __name__, "The coordinator's board")


@api.get("/board")
@requires(Permission.ROUTE)
@api.response(200, schemas.BoardSchema)
def show_board() -> Overview:
    """The latest plan of the whole board, in totals for the lines that you oversee."""
    return Overview(actor())


@api.get("/board/lines")
@requires(Permission.ROUTE)
@api.query(Paging)
@api.response(200, list_of(schemas.BoardLineSchema))
def list_lines(query: dict[str, Any]) -> dict[str, Any]:
    """Every open line that you oversee, with what the latest plan has for it."""
    page, outcomes = page_of(board_lines(actor()), query), Overview(actor()).outcomes
    return {**page, "items": [Plus(line, outcome=outcomes.get(line.id)) for line in page["items"]]}


@api.post("/board/plan")
@requires(Permission.ROUTE)
@api.response(202, schemas.BoardSchema)
def plan_again() -> Overview:
    """Have the board planned. It is done when `is_planning` turns false."""
    plans.plan_again()
    return Overview(actor())


@api.post("/board/requests")
@requires(Permission.ROUTE)
@api.body(schemas.SendingInput)
@api.response(200, schemas.SentRequestsSchema)
def send_plan(body: dict[str, Any]) -> dict[str, int]:
    """Ask the owners for what a plan proposes, where the rules still allow it."""
    return sending.send_plan(actor(), **body)._asdict()


@api.post("/board/rankings")
@requires(Permission.ROUTE)
@api.body(schemas.RankingInput)
@api.response(202, schemas.RankingTrialSchema)
def try_ranking(body: dict[str, Any]) -> Plus:
    """Find out who would gain and lose by a ranking of incidents. Nothing changes until it is applied."""
    return _shown(trials.try_ranking(actor(), **body))


@api.get("/board/rankings/<int:trial_id>")
@requires(Permission.ROUTE)
@api.response(200, schemas.RankingTrialSchema)
def show_trial(trial_id: int) -> Plus:
    """The effects are known once the state is `ready`."""
    return _shown(find(RankingTrial, trial_id))


@api.post("/board/rankings/<int:trial_id>/apply")
@requires(Permission.ROUTE)
@api.response(200, schemas.RankingTrialSchema)
def apply_trial(trial_id: int) -> Plus:
    """Set the ranks, keep their reasons, and plan again."""
    return _shown(trials.apply_trial(find(RankingTrial, trial_id), actor()))


def _shown(trial: RankingTrial) -> Plus:
    return Plus(trial, effects=trials.effects_of(trial, actor()))
