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
from exchange.interop.incoming import finding, informing
from exchange.interop.incoming.delivery import IncomingMessage
from exchange.interop.incoming.needs import ENDINGS
from exchange.interop.outgoing.composing import compose
from exchange.interop.outgoing.missions import extension_item, mission_item
from exchange.missions import commitment, movement
from exchange.missions.changes import extensions, pending, recalls
from exchange.missions.changes.models import ChangeState
from exchange.missions.events import EXTENSION_WITHDRAWN
from exchange.missions.models import SERVING, Mission, MissionState
from exchange.missions.notices import notify_other_side

_LEAVING = (Schedule.REQUESTED_RETURN_DEPARTURE, Schedule.ESTIMATED_RETURN_DEPARTURE)


def release(delivery: IncomingMessage) -> None:
    delivery.each_item(lambda _, item: _let_go(delivery, finding.mission_for(delivery, item), item))


def ask_back(delivery: IncomingMessage) -> None:
    _answer_each(delivery, MessageKind.RETURN_RESPONSE, _ask_back)


def answer_return(delivery: IncomingMessage) -> None:
    delivery.each_item(_answer_return)


def ask_extension(delivery: IncomingMessage) -> None:
    _answer_each(delivery, MessageKind.EXTENSION_RESPONSE, _ask_extension)


def answer_extension(delivery: IncomingMessage) -> None:
    delivery.each_item(_answer_extension)


def withdraw_extension(delivery: IncomingMessage, mission: Mission) -> None:
    delivery.actor.require(Permission.ORDER, mission.requester_id)
    lock(mission)
    extension = pending.pending_extension(mission)
    if extension is None or extension.state is not ChangeState.REQUESTED:
        raise Conflict(f"The request to extend {mission} has been answered, so it cannot be taken back.")
    extension.state = ChangeState.WITHDRAWN
    events.record(mission, EXTENSION_WITHDRAWN, delivery.actor, "Withdrew the request for more time")
    notify_other_side(mission, delivery.actor, f"{mission.resource} need not stay longer", delivery.reason())
    delivery.did(f"Withdrew the request to extend {mission}.")


def _answer_each(
    delivery: IncomingMessage, kind: MessageKind, act: Callable[[IncomingMessage, Mission, Item], Item]
) -> None:
    answers: dict[Mission, Item] = {}

    def answer(_: IncomingMessage, item: Item) -> None:
        mission = finding.mission_for(delivery, item)
        answers[mission] = replace(act(delivery, mission, item), answers=item.id)

    delivery.each_item(answer)
    delivery.reply(compose(kind, next(iter(answers)), delivery.viewer, [*answers.values()]))


def _is_for_later(item: Item) -> bool:
    at = item.time(*_LEAVING)
    return bool(at and at > clock.now() and not item.time(Schedule.ACTUAL_RETURN_DEPARTURE))


def _check_whole(mission: Mission, item: Item) -> None:
    if item.quantity not in (None, mission.quantity):
        raise Invalid(f"It is for {item.quantity:,}, but all {mission.quantity:,} on {mission} go together.")


def _let_go(delivery: IncomingMessage, mission: Mission, item: Item) -> None:
    actor, reason = delivery.actor, delivery.reason(item)
    actor.require(Permission.TRACK, mission.requester_id)
    _check_whole(mission, item)
    if mission.state not in SERVING:
        delivery.noted(f"{mission.resource} is already {spoken(mission.stage)}.")
        return
    if mission.state is MissionState.COMMITTED:
        commitment.cancel(mission, actor, reason=reason)
    elif mission.state is MissionState.EN_ROUTE:
        recalls.turn_back(mission, actor, reason=reason)
    else:
        movement.release(mission, actor, at=item.time(Schedule.ACTUAL_RETURN_DEPARTURE), note=reason)
    delivery.did(f"{mission.resource} is {spoken(mission.stage)}.")


def _ask_back(delivery: IncomingMessage, mission: Mission, item: Item) -> Item:
    """An owner has its unit back at once, unless it names a later time: then the requester is told."""
    delivery.actor.require(Permission.TRACK, mission.provider_id)
    _check_whole(mission, item)
    if mission.state not in SERVING:
        delivery.noted(f"{mission.resource} is already {spoken(mission.stage)}.")
    elif _is_for_later(item):
        delivery.tell(mission.requester, mission, informing.in_words(delivery, [item]))
        return replace(mission_item(mission), response=Response.PROVISIONAL, reason="The requester was told.")
    else:
        end = commitment.cancel if mission.state is MissionState.COMMITTED else recalls.recall
        end(mission, delivery.actor, reason=delivery.reason(item))
        delivery.did(f"Recalled {mission.resource} from {mission}.")
    return replace(mission_item(mission), response=Response.ACCEPT)


def _answer_return(delivery: IncomingMessage, item: Item) -> None:
    mission = finding.mission_for(delivery, item)
    delivery.actor.require(Permission.TRACK, mission.requester_id)
    if item.response is Response.ACCEPT and not _is_for_later(item):
        _let_go(delivery, mission, item)
    else:
        delivery.tell(mission.provider, mission, informing.in_words(delivery, [item]))


def _ask_extension(delivery: IncomingMessage, mission: Mission, item: Item) -> Item:
    if not (until := item.time(*ENDINGS)):
        raise Invalid("It does not say until when. Give a RequestedReturnDeparture.")
    extension = extensions.ask_extension(mission, delivery.actor, until=until, reason=delivery.reason(item))
    delivery.did(f"Asked to keep {mission.resource} until {show_time(until, mission.timezone)}.")
    return extension_item(extension)


def _answer_extension(delivery: IncomingMessage, item: Item) -> None:
    """Consent to less time than was asked for is a counter-offer, which is passed on."""
    mission = finding.mission_for(delivery, item)
    delivery.actor.require(Permission.OFFER, mission.provider_id)
    if not (extension := pending.pending_extension(mission)):
        raise Conflict(f"No request for more time waits on {mission}.")
    granted = item.time(Schedule.END_AVAILABLE, *_LEAVING) or extension.until
    if item.response is Response.DECLINE:
        extensions.decline_extension(extension, delivery.actor, reason=delivery.reason(item))
    elif item.response is Response.ACCEPT and granted >= extension.until:
        extensions.grant_extension(extension, delivery.actor)
    else:
        delivery.tell(mission.requester, mission, informing.in_words(delivery, [item]))
        return
    delivery.did(f"The extension of {mission} is {spoken(extension.state)}.")
