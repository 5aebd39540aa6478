"""The steps of a mission that have a recorded time, and which party records each."""

from datetime import datetime
from enum import StrEnum

from exchange.missions.lifecycle import lifecycle_of
from exchange.missions.models import Mission


class MissionStep(StrEnum):
    """The steps in the order in which they happen. `RELEASE` also covers a recall and a turning back."""

    DEPART = "depart"
    CHECK_IN = "check_in"
    RELEASE = "release"
    HEAD_HOME = "head_home"
    RETURN = "return"
    REASSIGN = "reassign"
    CANCEL = "cancel"


COLUMNS = {
    MissionStep.DEPART: "departed_at",
    MissionStep.CHECK_IN: "checked_in_at",
    MissionStep.RELEASE: "released_at",
    MissionStep.HEAD_HOME: "left_at",
    MissionStep.RETURN: "home_at",
    MissionStep.REASSIGN: "reassigned_at",
    MissionStep.CANCEL: "cancelled_at",
}


def label_of(mission: Mission, step: MissionStep) -> str:
    name: str = step
    if step is MissionStep.RELEASE and mission.released_at:
        name = "recall" if mission.recalled_at else step if mission.checked_in_at else "turn_back"
    return lifecycle_of(mission).moves[name].label


def times_of(mission: Mission) -> dict[MissionStep, datetime]:
    return {step: at for step, column in COLUMNS.items() if (at := getattr(mission, column))}


def recorder_of(mission: Mission, step: MissionStep) -> int:
    """Return the ID of the party that records a step. Only the owner sees both ends of a reassignment."""
    if step is MissionStep.CANCEL:
        return int(mission.detail_of("cancel").get("side_id", mission.provider_id))
    if step is MissionStep.CHECK_IN or (step is MissionStep.RELEASE and not mission.recalled_at):
        return mission.requester_id
    return mission.provider_id
