"""Releases, returns and extensions: the messages that change when a mission ends."""

from collections.abc import Callable
from dataclasses import replace

from exchange.core import clock, events
from exchange.core.database import lock
from exchange.core.errors import Conflict, Invalid
from exchange.core.roles import Permission
from exchange.core.times import show_time
from exchange.core.words import spoken
from exchange.interop.edxl.messages import Item, MessageKind, Response, Schedule
from exchange.interop.incoming import matching, notices
from exchange.interop.incoming.message import IncomingMessage
from exchange.interop.incoming.needs import ENDINGS
from exchange.interop.outgoing.messages import compose, extension_item, mission_item
from exchange.missions import commitment, movement
from exchange.missions.changes import extensions, pending, recalls
from exchange.missions.changes.models import ChangeState
from exchange.missions.events import EXTENSION_WITHDRAWN
from exchange.missions.models import SERVING, Mission, MissionState
from exchange.missions.notices import notify_other_side

_LEAVING = (Schedule.REQUESTED_RETURN_DEPARTURE, Schedule.ESTIMATED_RETURN_DEPARTURE)


def apply_release(incoming: IncomingMessage, item: Item) -> None:
    _release(incoming, matching.mission_for(incoming, item), item)


def apply_return_request(incoming: IncomingMessage) -> None:
    _answer_each(incoming, MessageKind.RETURN_RESPONSE, _request_return)


def apply_extension_request(incoming: IncomingMessage) -> None:
    _answer_each(incoming, MessageKind.EXTENSION_RESPONSE, _request_extension)


def withdraw_extension(incoming: IncomingMessage, mission: Mission) -> None:
    incoming.actor.require(Permission.ORDER, mission.requester_id)
    lock(mission)
    extension = pending.pending_extension(mission)
    if extension is None or extension.state is not ChangeState.REQUESTED:
        raise Conflict(f"The request to extend {mission} has been answered, so it cannot be taken back.")
    extension.state = ChangeState.WITHDRAWN
    events.record(mission, EXTENSION_WITHDRAWN, incoming.actor, "Withdrew the request for more time")
    notify_other_side(mission, incoming.actor, f"{mission.resource} need not stay longer", incoming.reason())
    incoming.applied(f"Withdrew the request to extend {mission}.")


def apply_return_response(incoming: IncomingMessage, item: Item) -> None:
    mission = matching.mission_for(incoming, item)
    incoming.actor.require(Permission.TRACK, mission.requester_id)
    if item.response is Response.ACCEPT and not _is_for_later(item):
        _release(incoming, mission, item)
    else:
        notices.forward_item(incoming, mission.provider, mission, item)


def apply_extension_response(incoming: IncomingMessage, item: Item) -> None:
    """Grant or decline an extension. Consent to less time is a counter-offer, which is only forwarded."""
    mission = matching.mission_for(incoming, item)
    incoming.actor.require(Permission.OFFER, mission.provider_id)
    if not (extension := pending.pending_extension(mission)):
        raise Conflict(f"No request for more time waits on {mission}.")
    granted = item.time(Schedule.END_AVAILABLE, *_LEAVING) or extension.until
    if item.response is Response.DECLINE:
        extensions.decline_extension(extension, incoming.actor, reason=incoming.reason(item))
    elif item.response is Response.ACCEPT and granted >= extension.until:
        extensions.grant_extension(extension, incoming.actor)
    else:
        notices.forward_item(incoming, mission.requester, mission, item)
        return
    incoming.applied(f"The extension of {mission} is {spoken(extension.state)}.")


def _answer_each(
    incoming: IncomingMessage, kind: MessageKind, act: Callable[[IncomingMessage, Mission, Item], Item]
) -> None:
    answers: dict[Mission, Item] = {}

    def answer(item: Item) -> None:
        mission = matching.mission_for(incoming, item)
        answers[mission] = replace(act(incoming, mission, item), answers=item.id)

    incoming.for_each_item(answer)
    incoming.reply(compose(kind, next(iter(answers)), incoming.viewer, [*answers.values()]))


def _is_for_later(item: Item) -> bool:
    at = item.time(*_LEAVING)
    return bool(at and at > clock.now() and not item.time(Schedule.ACTUAL_RETURN_DEPARTURE))


def _check_whole_quantity(mission: Mission, item: Item) -> None:
    if item.quantity not in (None, mission.quantity):
        raise Invalid(f"It is for {item.quantity:,}, but all {mission.quantity:,} on {mission} go together.")


def _release(incoming: IncomingMessage, mission: Mission, item: Item) -> None:
    actor, reason = incoming.actor, incoming.reason(item)
    actor.require(Permission.TRACK, mission.requester_id)
    _check_whole_quantity(mission, item)
    if mission.state not in SERVING:
        incoming.note(f"{mission.resource} is already {spoken(mission.stage)}.")
        return
    if mission.state is MissionState.COMMITTED:
        commitment.cancel(mission, actor, reason=reason)
    elif mission.state is MissionState.EN_ROUTE:
        recalls.turn_back(mission, actor, reason=reason)
    else:
        movement.release(mission, actor, at=item.time(Schedule.ACTUAL_RETURN_DEPARTURE), note=reason)
    incoming.applied(f"{mission.resource} is {spoken(mission.stage)}.")


def _request_return(incoming: IncomingMessage, mission: Mission, item: Item) -> Item:
    """Recall the unit at once. If its owner names a later time, only notify the requester."""
    incoming.actor.require(Permission.TRACK, mission.provider_id)
    _check_whole_quantity(mission, item)
    if mission.state not in SERVING:
        incoming.note(f"{mission.resource} is already {spoken(mission.stage)}.")
    elif _is_for_later(item):
        notices.forward_item(incoming, mission.requester, mission, item)
        return replace(mission_item(mission), response=Response.PROVISIONAL, reason="The requester was told.")
    else:
        end = commitment.cancel if mission.state is MissionState.COMMITTED else recalls.recall
        end(mission, incoming.actor, reason=incoming.reason(item))
        incoming.applied(f"Recalled {mission.resource} from {mission}.")
    return replace(mission_item(mission), response=Response.ACCEPT)


def _request_extension(incoming: IncomingMessage, mission: Mission, item: Item) -> Item:
    if not (until := item.time(*ENDINGS)):
        raise Invalid("It does not say until when. Give a RequestedReturnDeparture.")
    extension = extensions.ask_extension(mission, incoming.actor, until=until, reason=incoming.reason(item))
    incoming.applied(f"Asked to keep {mission.resource} until {show_time(until, mission.timezone)}.")
    return extension_item(extension)
