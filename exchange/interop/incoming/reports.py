"""Messages that give or ask for information: status reports, questions, answers and quotes."""

from dataclasses import replace

from exchange.core.roles import Permission
from exchange.core.words import spoken
from exchange.interop.edxl.messages import Contact, ContactRole, Item, Message, Response, Schedule
from exchange.interop.edxl.messages import MessageKind as Kind
from exchange.interop.incoming import matching, notices
from exchange.interop.incoming.message import IncomingMessage
from exchange.interop.outgoing.messages import compose, mission_item, progress_of
from exchange.interop.references import order_of
from exchange.missions import movement
from exchange.missions.crew.reports import report_position
from exchange.missions.models import AWAY, HOMEWARD, OUTBOUND, Mission, MissionState
from exchange.orders.models import Order
from exchange.typing.catalogue import normalize_name

# Each step, the schedule type that reports it, the mission's column for its time, and its status words.
_STEPS = (
    ("depart", Schedule.ACTUAL_DEPARTURE, "departed_at", ("en route", "enroute", "departed", "in transit")),
    ("check_in", Schedule.ACTUAL_ARRIVAL, "checked_in_at", ("checked in", "on scene", "arrived")),
    ("release", None, "released_at", ("released", "demobilized")),
    ("head_home", Schedule.ACTUAL_RETURN_DEPARTURE, "left_at", ("returning",)),
    ("return", Schedule.ACTUAL_RETURN_ARRIVAL, "home_at", ("home", "returned")),
)
_REQUESTERS_STEPS = ("check_in", "release")


def apply_status_request(incoming: IncomingMessage) -> None:
    """Reply at once with each mission's recorded status."""
    answers: dict[Mission, Item] = {}

    def answer(item: Item) -> None:
        for mission in matching.missions_for(incoming, item):
            incoming.link(item.id, mission.offer.line, mission.offer)
            incoming.note(f"{mission.resource} is {spoken(mission.stage)}.")
            answers[mission] = replace(mission_item(mission), answers=item.id, response=Response.ACCEPT)

    incoming.for_each_item(answer)
    incoming.reply(compose(Kind.STATUS, next(iter(answers)), incoming.viewer, [*answers.values()]))


def record_progress(incoming: IncomingMessage, mission: Mission, item: Item) -> None:
    """Record each new step that is the sender's to record, then its estimates and its position."""
    for step, schedule, column, statuses in _STEPS:
        at = item.time(schedule) if schedule else None
        is_reported = at or normalize_name(item.status) in statuses
        if getattr(mission, column) or mission.ended_at or not is_reported:
            continue
        side = mission.requester if step in _REQUESTERS_STEPS else mission.provider
        if side.id in incoming.viewer.overseen:
            movement.STEPS[step](mission, incoming.actor, at=at)
            incoming.applied(f"{mission.resource} is {spoken(mission.stage)}.")
        else:
            words = f"It reports a step that is yours to record: {spoken(step)}."
            notices.forward(incoming, side, mission, words)
    if mission.provider_id in incoming.viewer.overseen and incoming.actor.may(Permission.TRACK):
        _record_estimates(incoming, mission, item)
        _record_position(incoming, mission, item)


def apply_status_report(incoming: IncomingMessage, item: Item) -> None:
    mission, before = matching.mission_for(incoming, item), len(incoming.stored.outcomes)
    record_progress(incoming, mission, item)
    if len(incoming.stored.outcomes) == before:
        incoming.note(f"Nothing in it changes {mission}, which is {spoken(mission.stage)}.")


def forward_information(incoming: IncomingMessage) -> None:
    """Forward a message to the other party in its thread, or to the coordinator if there is none."""
    subject, words = matching.thread_subject(incoming), notices.in_words(incoming, incoming.message.items)
    if subject:
        incoming.attach_to(order_of(subject))
    if subject and subject.requester_id != incoming.sender.id:
        notices.forward(incoming, subject.requester, subject, words)
    elif subject and not isinstance(subject, Order):
        notices.forward(incoming, subject.provider, subject, words)
    else:
        notices.notify_coordinator(incoming, words)
        incoming.note("Passed on to the coordinator.")


def apply_question(incoming: IncomingMessage) -> None:
    """Forward a question. If it is about an order, also reply at once with the order's progress."""
    forward_information(incoming)
    if order := incoming.stored.order:
        incoming.reply(progress_of(order, incoming.viewer))
        return
    answer = Message(
        kind=Kind.INFORMATION,
        id=f"message:{incoming.stored.id}:",
        sent_at=incoming.stored.created_at,
        description=f"{'EXERCISE. ' * incoming.is_exercise}Your question was passed on to the coordinator.",
        contacts=[Contact(role=ContactRole.SENDER, name="Mutual Aid Exchange")],
    )
    incoming.reply(answer)


def _record_estimates(incoming: IncomingMessage, mission: Mission, item: Item) -> None:
    leaves, eta = item.time(Schedule.ESTIMATED_DEPARTURE), item.time(Schedule.ESTIMATED_ARRIVAL)
    home = item.time(Schedule.ESTIMATED_RETURN_ARRIVAL)
    if mission.state is MissionState.COMMITTED and leaves not in (None, mission.departs_at):
        movement.plan_travel(mission, incoming.actor, departs_at=leaves, eta=eta)
    elif mission.state in OUTBOUND and eta and eta != mission.eta:
        movement.give_eta(mission, incoming.actor, eta=eta)
    elif mission.state in HOMEWARD and home and home != mission.home_eta:
        movement.give_eta(mission, incoming.actor, eta=home)
    else:
        return
    incoming.applied(f"Recorded when {mission.resource} is expected.")


def _record_position(incoming: IncomingMessage, mission: Mission, item: Item) -> None:
    if mission.state in AWAY and (place := item.place(Schedule.CURRENT)):
        where = place.point._asdict() if place.point else {}
        words = str(replace(place, point=None))[:200]
        report_position(mission, incoming.actor, note=words, at=item.time(Schedule.CURRENT), **where)
        incoming.applied(f"Recorded where {mission.resource} is.")
