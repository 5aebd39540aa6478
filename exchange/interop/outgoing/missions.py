"""The messages that a mission can be written as."""

from dataclasses import replace

from exchange.core.access import Actor
from exchange.core.places import point_at
from exchange.core.words import spoken
from exchange.interop.edxl.messages import Item, Location, Message, Response, Schedule, ScheduleEntry
from exchange.interop.edxl.messages import MessageKind as Kind
from exchange.interop.outgoing.composing import compose, destination
from exchange.interop.outgoing.offers import resource_item
from exchange.missions.changes.models import PENDING, ChangeState, Extension
from exchange.missions.models import Mission, MissionState
from exchange.missions.t_card_board.models import Card


def messages_for(mission: Mission, actor: Actor) -> list[Message]:
    item = mission_item(mission)
    items = {Kind.STATUS: item, Kind.REQUEST_STATUS: item, Kind.COMMIT: _commitment(mission, item)}
    if mission.recalled_at:
        items[Kind.REQUEST_RETURN] = item
        items[Kind.RETURN_RESPONSE] = replace(item, response=Response.ACCEPT)
    elif mission.released_at:
        items[Kind.RELEASE] = item
    if extensions := Extension.of(mission):
        items[Kind.REQUEST_EXTENSION] = items[Kind.EXTENSION_RESPONSE] = extension_item(extensions[-1])
    return [compose(kind, mission, actor, [one]) for kind, one in items.items()]


def mission_item(mission: Mission) -> Item:
    line = mission.offer.line
    times = {
        Schedule.COMMITTED: mission.created_at,
        Schedule.ESTIMATED_DEPARTURE: mission.departs_at,
        Schedule.ACTUAL_DEPARTURE: mission.departed_at,
        Schedule.REQUESTED_ARRIVAL: mission.needed_by,
        Schedule.ESTIMATED_ARRIVAL: mission.eta,
        Schedule.ACTUAL_ARRIVAL: mission.checked_in_at,
        Schedule.REQUESTED_RETURN_DEPARTURE: mission.released_at,
        Schedule.ESTIMATED_RETURN_DEPARTURE: None if mission.released_at else mission.until,
        Schedule.ACTUAL_RETURN_DEPARTURE: mission.left_at,
        Schedule.ESTIMATED_RETURN_ARRIVAL: mission.home_eta,
        Schedule.ACTUAL_RETURN_ARRIVAL: mission.home_at,
    }
    stops = {schedule: ScheduleEntry(at=at) for schedule, at in times.items() if at}
    return replace(
        resource_item(mission.resource, line, mission.quantity),
        id=mission.number,
        order_id=mission.number,
        description=mission.title,
        status=spoken(mission.state),
        transport=mission.travel_method,
        instructions=line.order.reporting_position,
        schedule={
            **stops,
            Schedule.REPORT_TO: ScheduleEntry(place=destination(line.order)),
            **_position(mission),
        },
    )


def extension_item(extension: Extension) -> Item:
    ended = Response.ACCEPT if extension.state is ChangeState.ACCEPTED else Response.DECLINE
    return replace(
        mission_item(extension.mission),
        response=Response.PROVISIONAL if extension.state in PENDING else ended,
        reason=f"The extension is {spoken(extension.state)}.",
        function=extension.reason,
        schedule={Schedule.REQUESTED_RETURN_DEPARTURE: ScheduleEntry(at=extension.until)},
    )


def _commitment(mission: Mission, item: Item) -> Item:
    if mission.state is MissionState.CANCELLED:
        return replace(item, response=Response.DECLINE, reason=mission.offer.reason)
    return replace(item, response=Response.ACCEPT)


def _position(mission: Mission) -> dict[Schedule, ScheduleEntry]:
    card = Card.of(mission)
    point = None if mission.ended_at else point_at(card.latitude, card.longitude)
    return {Schedule.CURRENT: ScheduleEntry(at=card.located_at, place=Location(point=point))} if point else {}
