"""A mission's moves, and who may make them. Units, facilities and supplies differ only in wording."""

from dataclasses import replace

from exchange.core.access import Actor
from exchange.core.database import lock
from exchange.core.lifecycle import Lifecycle, Move
from exchange.core.roles import Permission
from exchange.missions.models import HOMEWARD, Mission, Mode
from exchange.missions.models import MissionState as State

_TRACK = Permission.TRACK
_PROVIDER, _REQUESTER, _EITHER = ["provider_id"], ["requester_id"], ["provider_id", "requester_id"]
_OUT = [State.EN_ROUTE, State.CHECKED_IN]

_MOVES = (
    Move("depart", [State.COMMITTED], State.EN_ROUTE, _TRACK, _PROVIDER, "Depart", "Departed on"),
    Move("check_in", [State.EN_ROUTE], State.CHECKED_IN, _TRACK, _REQUESTER, "Check in", "Checked in"),
    Move("release", [State.CHECKED_IN], State.RELEASED, _TRACK, _REQUESTER, "Release", "Released"),
    Move("return", HOMEWARD, State.HOME, _TRACK, _PROVIDER, "Arrive home", "Home from"),
    Move("head_home", [State.RELEASED], State.RETURNING, _TRACK, _PROVIDER, "Head home", "Heading home from"),
    Move("cancel", [State.COMMITTED], State.CANCELLED, _TRACK, _EITHER, "Call off", "Cancelled"),
    Move("recall", _OUT, State.RELEASED, _TRACK, _PROVIDER, "Recall", "Recalled from"),
    Move("turn_back", [State.EN_ROUTE], State.RETURNING, _TRACK, _REQUESTER, "Turn back", "Turned back"),
    Move("reassign", [State.CHECKED_IN, *HOMEWARD], State.REASSIGNED, _TRACK, [], "Reassign", "Reassigned"),
)

_WORDS = {
    Mode.FACILITY: {
        "depart": ("Activate", "Activated the facility for"),
        "check_in": ("Confirm it is open", "Opened the facility for"),
        "return": ("Deactivate", "Deactivated the facility of"),
        "turn_back": ("Stand down", "Stood down"),
    },
    Mode.SUPPLY: {
        "depart": ("Ship", "Shipped"),
        "check_in": ("Receive", "Received"),
        "release": ("Send back the rest", "Finished with the supplies of"),
        "return": ("Restock", "Closed"),
    },
}


def _worded_for(mode: Mode) -> Lifecycle[Mission]:
    words = _WORDS.get(mode, {})
    moves = [
        replace(move, label=words[move.name][0], past=words[move.name][1]) if move.name in words else move
        for move in _MOVES
    ]
    return Lifecycle[Mission](*moves, also=lambda mission: [mission.offer.line.order])


_LIFECYCLES = {mode: _worded_for(mode) for mode in Mode}


def lifecycle_of(mission: Mission) -> Lifecycle[Mission]:
    return _LIFECYCLES[mission.mode]


def side_of(mission: Mission, actor: Actor) -> int:
    """Return the ID of the party for which the actor acts, preferring the provider."""
    return mission.provider_id if actor.may(_TRACK, mission.provider_id) else mission.requester_id


def require_party(mission: Mission, actor: Actor) -> None:
    """Refuse an actor who may not track for either party."""
    if not actor.may(_TRACK, mission.requester_id):
        actor.require(_TRACK, mission.provider_id)


def lock_as_provider(mission: Mission, actor: Actor) -> None:
    actor.require(_TRACK, mission.provider_id)
    lock(mission)


def lock_as_requester(mission: Mission, actor: Actor) -> None:
    actor.require(_TRACK, mission.requester_id)
    lock(mission)
