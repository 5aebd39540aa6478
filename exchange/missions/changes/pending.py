"""Finding a mission's extensions and reassignments, and keeping them in line with its steps."""

from exchange.missions.changes.models import PENDING, ChangeState, Extension, Reassignment
from exchange.missions.models import Mission


def pending_extension(mission: Mission) -> Extension | None:
    return next((one for one in Extension.of(mission) if one.state in PENDING), None)


def pending_reassignment(mission: Mission) -> Reassignment | None:
    return next((one for one in Reassignment.of(mission) if one.state is ChangeState.REQUESTED), None)


def withdraw_extension(mission: Mission) -> None:
    if extension := pending_extension(mission):
        extension.state = ChangeState.WITHDRAWN


def withdraw_reassignment(mission: Mission) -> None:
    if change := pending_reassignment(mission):
        change.state = ChangeState.WITHDRAWN


def match_reassignment_time(mission: Mission) -> None:
    for change in Reassignment.of(mission) if mission.reassigned_at else ():
        if change.state is ChangeState.ACCEPTED:
            change.at = mission.reassigned_at
