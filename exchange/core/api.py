"""The shape of the JSON API: blueprints, pages of results, shared schemas and problem documents."""

import json
import re
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any
from urllib.parse import urlencode

import flask_smorest
from flask import Blueprint, Response, jsonify, request
from flask.blueprints import BlueprintSetupState
from flask.sansio.app import App
from marshmallow import EXCLUDE, ValidationError, fields
from sqlalchemy import ColumnElement, Select, Text, and_, bindparam, or_, true
from webargs.flaskparser import FlaskParser

from exchange.core import fields as f
from exchange.core.access import Guarded, visible
from exchange.core.database import db
from exchange.core.edge import API_ROOT
from exchange.core.errors import Invalid
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission

PAGE_SIZE, LARGEST_PAGE = 100, 500
MOST_WORDS = 10


class _Parser(FlaskParser):
    """Turns every kind of unreadable input into `Invalid`."""

    DEFAULT_UNKNOWN_BY_LOCATION = {**FlaskParser.DEFAULT_UNKNOWN_BY_LOCATION, "query": EXCLUDE}  # noqa: RUF012

    def _raw_load_json(self, req: Any) -> Any:
        if not req.get_data():
            return {}
        try:
            return json.loads(req.get_data())
        except (ValueError, RecursionError) as error:
            raise Invalid(f"The body is not valid JSON: {error}.") from None

    def handle_error(self, error: ValidationError, *args: Any, **kwargs: Any) -> Any:
        (messages,) = error.messages_dict.values()
        raise Invalid.in_fields(messages)


class ModuleBlueprint(Blueprint):
    """One module's routes. Their endpoints start with `prefix`, which a feature's modules may share."""

    def __init__(self, prefix: str, import_name: str, **options: Any) -> None:
        super().__init__(f"{prefix}:{import_name.replace('.', '/')}", import_name, **options)
        self.prefix = prefix

    def make_setup_state(
        self, app: App, options: dict[str, Any], first_registration: bool = False
    ) -> BlueprintSetupState:
        return super().make_setup_state(app, {**options, "name": self.prefix}, first_registration)


class ApiBlueprint(ModuleBlueprint, flask_smorest.Blueprint):
    """One module's API routes. `tag` is their heading in the API reference."""

    ARGUMENTS_PARSER = _Parser()

    def __init__(self, prefix: str, import_name: str, tag: str) -> None:
        super().__init__(f"{prefix}_api", import_name, url_prefix=API_ROOT, description=tag)

    def reads(
        self,
        rule: str,
        model: type[Guarded],
        schema: Any,
        summary: str,
        value: Callable[[Any], Any] | None = None,
    ) -> None:
        """Add a GET route that returns the record which `rule` names, or a `value` worked out from it."""

        def view(**ids: int) -> Any:
            record = find(model, *ids.values())
            return value(record) if value else record

        self.add_view("GET", rule, summary, view, requires(Permission.VIEW), self.response(200, schema))

    def lists(self, rule: str, model: type[Guarded], column: Any, schema: Any, summary: str) -> None:
        """Add a GET route that lists the records whose `column` refers to the one which `rule` names."""

        def view(query: dict[str, Any], **ids: int) -> dict[str, Any]:
            parent = find(model, *ids.values())
            return page_of(visible(column.class_, actor()).where(column == parent.id), query)

        reply = self.response(200, list_of(schema))
        self.add_view("GET", rule, summary, view, requires(Permission.VIEW), self.query(Paging), reply)

    def add_view(self, method: str, rule: str, summary: str, view: Any, *decorators: Any) -> None:
        """Add a generated view. `decorators` are in the order in which they would stand above it."""
        view.__name__, view.__doc__ = re.sub(r"\W+", "_", f"{method.lower()} {rule}"), summary
        for decorate in reversed(decorators):
            view = decorate(view)
        self.route(rule, methods=[method])(view)

    def body(self, schema: Any) -> Any:
        """Pass the checked JSON body to the view as `body`."""
        return self.arguments(schema, arg_name="body")

    def query(self, schema: Any) -> Any:
        """Pass the checked query string to the view as `query`."""
        return self.arguments(schema, location="query", arg_name="query")

    def file(self, content_type: str) -> Any:
        """Document a reply that is a file."""
        shape = (
            {"type": "object"} if content_type.endswith("json") else {"type": "string", "format": "binary"}
        )
        return self.response(200, shape, content_type=content_type)


class Paging(f.Schema):
    after = f.Count(0, f.LARGEST_ID, load_default=0, help="Set by the `next` link.")
    limit = f.Count(1, LARGEST_PAGE, load_default=PAGE_SIZE)


class Search(Paging):
    q = f.Text(load_default="", help="Words that must all appear.")


class NoteInput(f.Schema):
    note = f.Text(1000)


class ReasonInput(f.Schema):
    reason = f.Text(1000, required=True)


class RecordSchema(f.Schema):
    id = fields.Integer()
    created_at = fields.DateTime()


class EventSchema(f.Schema):
    id = fields.Integer()
    kind = fields.String()
    summary = fields.String()
    note = fields.String()
    actor_name = fields.String()
    organization_name = fields.String()
    occurred_at = fields.DateTime()
    recorded_at = fields.DateTime(attribute="created_at")


class ProblemSchema(f.Schema):
    """An RFC 9457 problem document."""

    type = fields.String()
    title = fields.String()
    status = fields.Integer()
    detail = fields.String()
    errors = fields.List(fields.Dict(), metadata={"description": "Each has a `field` and a `message`."})


class Plus:
    """A record with a few more attributes, for a reply that says more than the record holds."""

    def __init__(self, record: object, **more: Any) -> None:
        self._record = record
        self.__dict__.update(more)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._record, name)


@cache
def list_of(item: type[f.Schema]) -> type[Any]:
    """Return the schema of a page of these items."""
    return f.Schema.from_dict(
        {"items": fields.List(fields.Nested(item)), "next": fields.String(allow_none=True)},
        name=f"{item.__name__.removesuffix('Schema')}List",
    )


def page_of(rows: Select[Any], query: dict[str, Any]) -> dict[str, Any]:
    """Return one page of a query's records. They are in ID order, so new rows do not shift the pages."""
    model = rows.column_descriptions[0]["entity"]
    rows = rows.where(model.id > query["after"]).order_by(None).order_by(model.id).limit(query["limit"] + 1)
    return page_of_found(db.session.scalars(rows).all(), query)


def page_of_found(found: Sequence[Any], query: dict[str, Any]) -> dict[str, Any]:
    """Return a page of records in ID order, given one more than its limit if another page follows."""
    items = found[: query["limit"]]
    return {"items": items, "next": _link(items[-1].id) if len(found) > len(items) else None}


def page_of_list(items: Iterable[Any], query: dict[str, Any]) -> dict[str, Any]:
    """Return one page of a list that is already in memory, in the list's order."""
    whole, end = list(items), query["after"] + query["limit"]
    return {"items": whole[query["after"] : end], "next": _link(end) if end < len(whole) else None}


def matching(words: str, *columns: Any) -> ColumnElement[bool]:
    """Return a condition that each word is in one of the columns, in any case. `%` and `_` are literal."""
    return _containing(word_parameters(words).values(), columns)


def matching_parameters(count: int, *columns: Any) -> ColumnElement[bool]:
    """Like `matching`, for a prebuilt statement that is run with this many `word_parameters`."""
    return _containing([bindparam(f"word_{at}", type_=Text) for at in range(count)], columns)


def word_parameters(words: str) -> dict[str, str]:
    escaped = (re.sub("[/%_]", r"/\g<0>", word) for word in words.split()[:MOST_WORDS])
    return {f"word_{at}": word for at, word in enumerate(escaped)}


def _containing(words: Iterable[Any], columns: Iterable[Any]) -> ColumnElement[bool]:
    return and_(true(), *(or_(*(one.icontains(word, escape="/") for one in columns)) for word in words))


def equal_to(query: dict[str, Any], *columns: Any) -> list[ColumnElement[bool]]:
    """Return a condition for each of these columns that the query string names."""
    return [column == query[column.key] for column in columns if column.key in query]


def problem(status: int, title: str, detail: str, field_errors: dict[str, str] | None = None) -> Response:
    errors = [{"field": name, "message": text} for name, text in (field_errors or {}).items()]
    response = jsonify(type="about:blank", title=title, status=status, detail=detail, errors=errors)
    response.status_code, response.mimetype = status, "application/problem+json"
    if status == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    return response


def _link(after: int) -> str:
    return f"{request.base_url}?{urlencode({**request.args.to_dict(), 'after': after})}"
