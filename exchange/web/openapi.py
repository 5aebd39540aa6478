"""The OpenAPI document, collected from the API's routes."""

import copy
import threading
from collections.abc import Iterator
from typing import Any

import flask_smorest
from apispec.ext.marshmallow import MarshmallowPlugin
from flask import Flask
from marshmallow import Schema

from exchange import __version__
from exchange.core.api import ApiBlueprint, ProblemSchema

_PROBLEM = {"description": "A problem", "content": {"application/problem+json": {"schema": ProblemSchema}}}
_IDEMPOTENCY_KEY = {
    "name": "Idempotency-Key",
    "in": "header",
    "description": "A repeat with the same key gets the first reply, and has no second effect.",
    "schema": {"type": "string"},
}


class DocumentedApi(flask_smorest.Api):
    """Collects the API's routes into a document. Errors are answered elsewhere, as problem documents."""

    ERROR_SCHEMA = ProblemSchema

    def __init__(self, app: Flask) -> None:
        app.config.update(API_TITLE="Mutual Aid Exchange", API_VERSION=__version__, OPENAPI_VERSION="3.1.0")
        plugin = MarshmallowPlugin(schema_name_resolver=_schema_name)
        super().__init__(app, spec_kwargs={"security": [{"token": []}], "marshmallow_plugin": plugin})
        self.spec.components.security_scheme("token", {"type": "http", "scheme": "bearer"})
        self._undescribed: list[ApiBlueprint] = []
        self._titles: dict[str, str] = {}
        self._describing = threading.Lock()
        app.extensions["api"] = self

    def register_blueprint(self, blueprint: ApiBlueprint) -> None:
        """Register only the routes. Describing them is slow, and waits until the document is asked for."""
        self._app.extensions["flask-smorest"]["blp_name_to_api"][blueprint.prefix] = self
        self._app.register_blueprint(blueprint)
        self._undescribed.append(blueprint)

    def document(self) -> dict[str, Any]:
        with self._describing:
            while self._undescribed:
                blueprint = self._undescribed.pop(0)
                blueprint.register_views_in_doc(
                    self, self._app, self.spec, name=blueprint.prefix, parameters=None
                )
                self._titles[blueprint.prefix] = blueprint.description
            document = copy.deepcopy(self.spec.to_dict())
        _describe_operations(document, self._titles)
        _tidy_schemas(document)
        return document

    def _register_error_handlers(self) -> None:
        pass

    def _register_responses(self) -> None:
        for name in ("DEFAULT_ERROR", "UNPROCESSABLE_ENTITY", "UNPROCESSABLE_CONTENT"):
            self.spec.components.response(name, _PROBLEM, lazy=True)


def _operations(document: dict[str, Any]) -> list[tuple[str, dict[str, Any]]]:
    return [pair for item in document["paths"].values() for pair in item.items() if pair[0] != "parameters"]


def _describe_operations(document: dict[str, Any], titles: dict[str, str]) -> None:
    """Give each operation its plain-words tag, and each POST its idempotency key."""
    document["tags"] = [{"name": title} for title in dict.fromkeys(titles.values())]
    document["components"]["parameters"] = {"IdempotencyKey": _IDEMPOTENCY_KEY}
    for method, operation in _operations(document):
        operation["tags"] = [titles[name] for name in operation["tags"]]
        if method == "post":
            operation.setdefault("parameters", []).append({"$ref": "#/components/parameters/IdempotencyKey"})


def _tidy_schemas(document: dict[str, Any]) -> None:
    """Keep only the schemas in use, and allow replies to gain fields in a later release."""
    components, operations = document["components"], [operation for _, operation in _operations(document)]
    schemas = components["schemas"]
    sent = set(_referenced([operation.get("requestBody") for operation in operations], schemas))
    used = set(_referenced([operations, components["responses"]], schemas))
    components["schemas"] = {name: schemas[name] for name in sorted(used)}
    for name in used - sent:
        schemas[name].pop("additionalProperties", None)


def _referenced(node: Any, schemas: dict[str, Any], within: tuple[str, ...] = ()) -> Iterator[str]:
    """Yield the names of the schemas to which a part of the document refers, at any depth."""
    if isinstance(node, dict):
        name = node.get("$ref", "").removeprefix("#/components/schemas/")
        if name in schemas and name not in within:
            yield name
            yield from _referenced(schemas[name], schemas, (*within, name))
        node = list(node.values())
    if isinstance(node, list):
        for part in node:
            yield from _referenced(part, schemas, within)


def _schema_name(schema: Any) -> str:
    kind = type(schema) if isinstance(schema, Schema) else schema
    return kind.__name__.removesuffix("Schema")
