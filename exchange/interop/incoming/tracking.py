"""Status reports, and requests for them."""

from dataclasses import replace

from exchange.core.roles import Permission
from exchange.core.words import spoken
from exchange.interop.edxl.messages import Item, MessageKind, Response, Schedule
from exchange.interop.incoming import finding
from exchange.interop.incoming.delivery import IncomingMessage
from exchange.interop.outgoing.composing import compose
from exchange.interop.outgoing.missions import mission_item
from exchange.missions import movement
from exchange.missions.crew.reports import report_position
from exchange.missions.models import AWAY, HOMEWARD, OUTBOUND, Mission, MissionState
from exchange.typing.catalogue import normalize_name

# Each step, with the schedule that reports it, the mission's time for it, and the statuses that mean it.
_STEPS = (
    ("depart", Schedule.ACTUAL_DEPARTURE, "departed_at", ("en route", "enroute", "departed", "in transit")),
    ("check_in", Schedule.ACTUAL_ARRIVAL, "checked_in_at", ("checked in", "on scene", "arrived")),
    ("release", None, "released_at", ("released", "demobilized")),
    ("head_home", Schedule.ACTUAL_RETURN_DEPARTURE, "left_at", ("returning",)),
    ("return", Schedule.ACTUAL_RETURN_ARRIVAL, "home_at", ("home", "returned")),
)
_REQUESTERS_STEPS = ("check_in", "release")


def report(delivery: IncomingMessage) -> None:
    delivery.each_item(_report)


def ask(delivery: IncomingMessage) -> None:
    """Answer at once, from what is recorded."""
    answers: dict[Mission, Item] = {}

    def answer(_: IncomingMessage, item: Item) -> None:
        for mission in finding.missions_for(delivery, item):
            delivery.link(item.id, mission.offer.line, mission.offer)
            delivery.noted(f"{mission.resource} is {spoken(mission.stage)}.")
            answers[mission] = replace(mission_item(mission), answers=item.id, response=Response.ACCEPT)

    delivery.each_item(answer)
    delivery.reply(compose(MessageKind.STATUS, next(iter(answers)), delivery.viewer, [*answers.values()]))


def follow_progress(delivery: IncomingMessage, mission: Mission, item: Item) -> None:
    """Record each step that is news and is the sender's to record, then its estimates and its position."""
    for step, schedule, column, statuses in _STEPS:
        at = item.time(schedule) if schedule else None
        if (
            getattr(mission, column)
            or mission.ended_at
            or not (at or normalize_name(item.status) in statuses)
        ):
            continue
        side = mission.requester if step in _REQUESTERS_STEPS else mission.provider
        if side.id in delivery.viewer.overseen:
            movement.STEPS[step](mission, delivery.actor, at=at)
            delivery.did(f"{mission.resource} is {spoken(mission.stage)}.")
        else:
            delivery.tell(side, mission, f"It reports a step that is yours to record: {spoken(step)}.")
    if mission.provider_id in delivery.viewer.overseen and delivery.actor.may(Permission.TRACK):
        _follow_estimates(delivery, mission, item)
        _follow_position(delivery, mission, item)


def _report(delivery: IncomingMessage, item: Item) -> None:
    mission, before = finding.mission_for(delivery, item), len(delivery.stored.outcomes)
    follow_progress(delivery, mission, item)
    if len(delivery.stored.outcomes) == before:
        delivery.noted(f"Nothing in it changes {mission}, which is {spoken(mission.stage)}.")


def _follow_estimates(delivery: IncomingMessage, mission: Mission, item: Item) -> None:
    leaves, eta = item.time(Schedule.ESTIMATED_DEPARTURE), item.time(Schedule.ESTIMATED_ARRIVAL)
    home = item.time(Schedule.ESTIMATED_RETURN_ARRIVAL)
    if mission.state is MissionState.COMMITTED and leaves not in (None, mission.departs_at):
        movement.plan_travel(mission, delivery.actor, departs_at=leaves, eta=eta)
    elif mission.state in OUTBOUND and eta and eta != mission.eta:
        movement.give_eta(mission, delivery.actor, eta=eta)
    elif mission.state in HOMEWARD and home and home != mission.home_eta:
        movement.give_eta(mission, delivery.actor, eta=home)
    else:
        return
    delivery.did(f"Recorded when {mission.resource} is expected.")


def _follow_position(delivery: IncomingMessage, mission: Mission, item: Item) -> None:
    if mission.state in AWAY and (place := item.place(Schedule.CURRENT)):
        where = place.point._asdict() if place.point else {}
        words = str(replace(place, point=None))[:200]
        report_position(mission, delivery.actor, note=words, at=item.time(Schedule.CURRENT), **where)
        delivery.did(f"Recorded where {mission.resource} is.")
