"""The later records that depend on a step, and so keep it from being struck out."""

from collections.abc import Iterator

from sqlalchemy import select

from exchange.core.database import db
from exchange.core.errors import Conflict
from exchange.missions.arrivals.models import Arrival
from exchange.missions.crew.models import DayLog, Receipt
from exchange.missions.demobilization.models import Damage, SignOff
from exchange.missions.models import Mission, Mode
from exchange.missions.rosters.models import Swap
from exchange.missions.steps import MissionStep, label_of
from exchange.missions.supplies.models import Fate, SupplyUse
from exchange.missions.t_card_board.models import Card
from exchange.orders.models import LineState, OrderState


def refuse_if_built_on(mission: Mission, step: MissionStep) -> None:
    if (blockers := _BLOCKERS.get(step)) and (cause := next(blockers(mission), None)):
        raise Conflict(f"“{label_of(mission, step)}” cannot be struck out: {cause}")


def refuse_if_shared_with_peer(mission: Mission) -> None:
    """Refuse to undo what another exchange has been sent, because both records must stay the same."""
    for party in (mission.requester, mission.provider):
        if party.peer_id:
            raise Conflict(
                f"{party} keeps its record of this on another exchange, so it cannot be struck out."
            )


def _of_departure(mission: Mission) -> Iterator[str]:
    line = mission.offer.line
    if mission.previous:
        yield f"it was reassigned from {mission.previous}, so it is not at home."
    if line.state is LineState.CANCELLED or line.order.state is OrderState.CANCELLED:
        yield "what it was sent for has since been cancelled. Recall it instead."
    if any(log.hours or log.miles for log in DayLog.of(mission)):
        yield "hours or miles have been reported. Report those days as zero first."
    if Receipt.of(mission):
        yield "a receipt has been handed in. Strike that out first."
    if Damage.of(mission):
        yield "damage has been reported on the way. That report must be struck out first."
    if Swap.of(mission):
        yield "its crew has been swapped on the way. Strike out the swap first."


def _of_check_in(mission: Mission) -> Iterator[str]:
    card = Card.of(mission)
    if db.session.scalar(select(Arrival.id).filter_by(mission_id=mission.id)):
        yield "it came unrequested, and was here before it had a mission."
    if len(card.history) > 1:
        yield "its status has changed since. Strike out those changes first."
    if card.formation:
        yield f"it is in {card.formation}. Dissolve that first."
    if SignOff.of(mission):
        yield "its ICS 221 has been signed. Strike out its sign-offs first."
    if any(loss.fate is Fate.USED for loss in SupplyUse.of(mission)):
        yield "some have been used. Strike out that use first."


def _of_release(mission: Mission) -> Iterator[str]:
    if not mission.recalled_at:
        return
    line = mission.offer.line
    if line.state is LineState.CANCELLED or line.order.state is OrderState.CANCELLED:
        yield "what it was sent for has since been cancelled. Bring it home."
    if line.state is LineState.UNABLE_TO_FILL:
        yield f"{line.number} is now marked unable to fill. {mission.requester} must try it again first."
    if line.gap < mission.quantity:
        yield f"{line.number} no longer needs it. {mission.requester} must order more first."
    if line.unasked < mission.quantity:
        yield f"others are asked or offered in its place. {mission.requester} must withdraw those first."


def _of_return(mission: Mission) -> Iterator[str]:
    if mission.mode is Mode.SUPPLY:
        if sum(loss.quantity for loss in SupplyUse.of(mission)) == mission.quantity:
            yield "it closed itself when nothing was left. The requester can strike out a wrong use."
    elif mission.quantity >= mission.resource.quantity:
        since = select(Mission.id).where(Mission.departed_at >= mission.home_at, Mission.id != mission.id)
        if db.session.scalar(since.where(Mission.resource_id == mission.resource_id, Mission.hold.has())):
            yield "it has since left on another mission."


_BLOCKERS = {
    MissionStep.DEPART: _of_departure,
    MissionStep.CHECK_IN: _of_check_in,
    MissionStep.RELEASE: _of_release,
    MissionStep.RETURN: _of_return,
}
