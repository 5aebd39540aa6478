"""The forms and API routes that add and edit an organization's own definitions."""

from typing import Any

from exchange.core.roles import Permission
from exchange.typing import local_definitions
from exchange.typing.catalogue import implied_substitutions
from exchange.typing.definitions import current_catalogue
from exchange.typing.models import Definition
from exchange.typing.schemas import DefinitionEdit, DefinitionInput, DefinitionSchema
from exchange.typing.urls import definition_url
from exchange.ui.actions import Action, Actions, Options, Subject
from exchange.ui.forms import current_values


def _categories(_: object) -> Options:
    return {"category": {name: name for name in current_catalogue().categories()}}


def _definition_values(definition: Definition) -> dict[str, Any]:
    minimums = [
        {"type": level, "capability": key, "value": figure}
        for level, figures in definition.entry.minimums.items()
        for key, figure in figures.items()
    ]
    substitutes = bool(definition.substitutions) or not implied_substitutions(definition.entry)
    return current_values(DefinitionEdit(), definition, minimums=minimums, substitutes=substitutes)


actions = Actions(
    "typing",
    __name__,
    "The catalogue of resource definitions",
    Action(
        verb=local_definitions.add_definition,
        path="/definitions",
        permission=Permission.KEEP_INVENTORY,
        input=DefinitionInput,
        reply=DefinitionSchema,
        status=201,
        title="Add a definition",
        lead="For what the catalogue lacks. Everyone on the exchange can see it, so that they can order it.",
        label="Add the definition",
        choices=_categories,
        success=lambda definition: f"Saved {definition.name}.",
        then=definition_url,
        back="typing.list_definitions",
    ),
    Action(
        verb=local_definitions.edit_definition,
        on=Subject(Definition, definition_url),
        method="PUT",
        path="/definitions/<int:definition_id>",
        permission=Permission.KEEP_INVENTORY,
        check=local_definitions.require_author,
        input=DefinitionEdit,
        reply=DefinitionSchema,
        title=lambda definition: f"Edit {definition.name}",
        label="Save",
        initial=_definition_values,
        choices=_categories,
        success=lambda definition: f"Saved {definition.name}.",
    ),
)
