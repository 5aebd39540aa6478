"""How many of a mission's supplies are left, and putting those back in stock."""

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import db
from exchange.inventory import stock
from exchange.missions import undo_blockers
from exchange.missions.events import USE_STRUCK_OUT
from exchange.missions.models import Mission, MissionState
from exchange.missions.supplies.models import Fate, SupplyUse


def tally(mission: Mission) -> dict[str, int]:
    """Return how many were shipped, how many were short, damaged or used, and how many are left."""
    losses = SupplyUse.of(mission)
    lost = {str(fate): sum(one.quantity for one in losses if one.fate is fate) for fate in Fate}
    return {"shipped": mission.quantity, **lost, "left": mission.quantity - sum(lost.values())}


def count_on_scene(mission: Mission) -> None:
    mission.offer.on_scene = tally(mission)["left"] if mission.state is MissionState.CHECKED_IN else 0


def restock(mission: Mission, actor: Actor) -> None:
    """Put unused supplies back in the owner's stock, including those packed with a team.

    A reassigned team draws its supplies again when its next mission departs.
    """
    for hold in mission.hold.with_parts if mission.hold else ():
        if hold.consumes:
            left = tally(mission)["left"] if hold is mission.hold else stock.still_out(hold)
            stock.put_back(hold, left, actor)


def strike_loss(loss: SupplyUse, actor: Actor, reason: str) -> str:
    mission, summary = loss.mission, f"Struck out “{loss}”"
    detail = {"fate": loss.fate, "quantity": loss.quantity}
    undo_blockers.refuse_if_shared_with_peer(mission)
    db.session.delete(loss)
    events.record(mission, USE_STRUCK_OUT, actor, summary, note=reason, detail=detail)
    count_on_scene(mission)
    return summary


def strike_all_losses(mission: Mission, actor: Actor, reason: str) -> None:
    """Strike out what was found short or damaged, along with the delivery itself."""
    for loss in SupplyUse.of(mission):
        strike_loss(loss, actor, reason)
