"""The address of a definition's page."""

from flask import url_for

from exchange.typing.models import Definition


def definition_url(definition: Definition) -> str:
    return url_for("typing.show_definition", definition_id=definition.id)
