"""The steps of a mission that have a time on record, and whose each is."""

from datetime import datetime
from enum import StrEnum

from exchange.missions.lifecycle import lifecycle_of
from exchange.missions.models import Mission


class MissionStep(StrEnum):
    """In the order in which they happen. `RELEASE` stands for a recall and a turning back as well."""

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


def keeper_of(mission: Mission, step: MissionStep) -> int:
    """The side whose step it is. A reassignment is the owner's, since only it is party to both missions."""
    if step is MissionStep.CANCEL:
        return int(mission.detail_of("cancel").get("side_id", mission.provider_id))
    if step is MissionStep.CHECK_IN or (step is MissionStep.RELEASE and not mission.recalled_at):
        return mission.requester_id
    return mission.provider_id
