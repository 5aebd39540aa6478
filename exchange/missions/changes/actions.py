"""The forms and API routes that ask for an extension or a reassignment, and answer."""

from functools import partial

from exchange.core import fields as f
from exchange.core.api import ReasonInput
from exchange.core.roles import Permission
from exchange.core.words import spoken
from exchange.missions.actions import mission_action
from exchange.missions.changes import extensions, reassignments, schemas
from exchange.missions.changes.models import Extension, Reassignment
from exchange.missions.urls import on_mission_page, reassignment_url
from exchange.ui.actions import Action, Actions, Subject

EXTENSION = on_mission_page(Extension, lambda change: change.mission.resource.name)
REASSIGNMENT = Subject(Reassignment, reassignment_url, EXTENSION.name)


def _outcome(change: Extension | Reassignment) -> str:
    return f"The {change.noun} is {spoken(change.state)}."


_answer_extension = partial(
    Action, on=EXTENSION, permission=Permission.OFFER, reply=schemas.ExtensionSchema, success=_outcome
)
# Each of a reassignment's parties needs a different permission, which the verbs check.
_answer_reassignment = partial(
    Action, on=REASSIGNMENT, permission=Permission.VIEW, reply=schemas.ReassignmentSchema, success=_outcome
)

actions = Actions(
    "missions",
    __name__,
    "Missions",
    mission_action(
        verb=extensions.ask_extension,
        path="/missions/<int:mission_id>/extensions",
        permission=Permission.ORDER,
        input=schemas.ExtensionInput,
        reply=schemas.ExtensionSchema,
        status=201,
        label="Ask for more time",
        initial=lambda mission: {"until": mission.until},
        success="The owner has been asked.",
    ),
    _answer_extension(
        verb=extensions.grant_extension,
        path="/extensions/<int:extension_id>/accept",
        input=f.Schema,
        label="Accept the extension",
    ),
    _answer_extension(
        verb=extensions.decline_extension,
        path="/extensions/<int:extension_id>/decline",
        input=ReasonInput,
        label="Decline the extension",
    ),
    mission_action(
        verb=reassignments.propose_reassignment,
        path="/missions/<int:mission_id>/reassignments",
        input=schemas.ReassignmentInput,
        reply=schemas.ReassignmentSchema,
        status=201,
        lead="It goes to another incident without going home, once both incidents and its owner agree.",
        label="Propose a reassignment",
        success=_outcome,
        then=reassignment_url,
    ),
    _answer_reassignment(
        verb=reassignments.agree_to_reassignment,
        path="/reassignments/<int:reassignment_id>/accept",
        input=f.Schema,
        label="Accept the reassignment",
    ),
    _answer_reassignment(
        verb=reassignments.decline_reassignment,
        path="/reassignments/<int:reassignment_id>/decline",
        input=ReasonInput,
        label="Decline the reassignment",
    ),
)
