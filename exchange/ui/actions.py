"""One declaration gives a verb its API route and its form, so that the two cannot drift apart."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import wraps
from inspect import getdoc
from operator import attrgetter
from typing import Any, Literal, TypeAlias

from flask import Blueprint, request, url_for
from marshmallow import Schema, ValidationError

from exchange.core.access import Actor, Guarded
from exchange.core.api import ApiBlueprint
from exchange.core.attachments import LARGEST_ATTACHMENT, MEGABYTE
from exchange.core.errors import Invalid
from exchange.core.fields import Many, Upload
from exchange.core.guards import actor, body_limit, find, requires
from exchange.core.roles import Permission
from exchange.ui.forms import Form, form_page
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint

UPLOAD_LIMIT = LARGEST_ATTACHMENT + MEGABYTE

Words: TypeAlias = str | Callable[[Any], str]
Options: TypeAlias = Mapping[str, Mapping[Any, str]]


@dataclass(frozen=True)
class Subject:
    """A model that actions work on. Their forms lead back to `url`, and show times in `zone`."""

    model: type[Guarded]
    url: Callable[[Any], str]
    name: Callable[[Any], str] = str
    zone: Callable[[Any], str | None] = lambda record: getattr(record, "timezone", None)


def _nothing(_: Any) -> dict[str, Any]:
    return {}


@dataclass(frozen=True, kw_only=True)
class Action:
    """A route and a page that both call `verb(record, actor, **input)`, or with no `on`, `verb(actor, ...)`.

    With no `input` the page is a button: it takes only a POST. Each function below is given the record,
    except for `success` and `then`, which are given what the verb returned.
    """

    verb: Callable[..., Any]
    on: Subject | None = None
    permission: Permission
    input: type[Schema] | None = None

    # The API route. Its summary is the first line of the verb's docstring, unless one is given here.
    method: Literal["POST", "PUT", "PATCH", "DELETE"] = "POST"
    path: str
    also_at: Sequence[str] = ()
    reply: type[Schema] | None = None
    status: int = 200
    summary: str = ""

    # The page. It is at `path`, plus `/edit` for PUT and PATCH, or `/new` with no `on`, unless given here.
    page: str = ""
    endpoint: str = ""  # by default, the verb's name
    label: Words = ""  # on the button, and with the record's name in the default title
    title: Words = ""
    lead: Words = ""
    success: Words
    then: Callable[[Any], str] | None = None  # where to go afterwards; by default, back
    back: str = ""  # the endpoint to lead back to, instead of the record's page
    party: str = ""  # the record's attribute that names the one organization which may open the form
    check: Callable[[Any, Actor], object] | None = None  # any other refusal to open the form
    initial: Callable[[Any], Mapping[str, Any]] = _nothing
    choices: Callable[[Any], Options] = _nothing  # a field with no options is left out
    omit: Callable[[Any], Collection[str]] = _nothing
    adjust: Callable[[Any, dict[str, Any]], None] | None = None  # changes the form's input before the verb
    template: str = "ui/form_page.html"
    context: Callable[[Any], Mapping[str, Any]] = _nothing

    def add_route(self, api: ApiBlueprint, path: str) -> None:
        def view(body: Mapping[str, Any] | None = None, **ids: int) -> Any:
            result = self._call(self._find(ids), body or {})
            return result if self.reply else None

        summary = self.summary or (getdoc(self.verb) or "").partition("\n")[0]
        reply = api.response(self.status if self.reply else 204, self.reply)
        api.add_view(self.method, path, summary, view, self._guard, *self._body_reader(api), reply)

    def add_page(self, pages: Blueprint) -> None:
        def view(**ids: int) -> Page:
            record = self._find(ids)
            if self.party:
                actor().require(self.permission, attrgetter(self.party)(record))
            if self.check:
                self.check(record, actor())
            back = self.on.url(record) if self.on and not self.back else url_for(self.back)
            return self._show_form(self.input, record, back) if self.input else self._act(record, {}, back)

        view.__name__ = self.endpoint or self.verb.__name__
        suffix = "/edit" if self.method in ("PUT", "PATCH") else "" if self.on else "/new"
        methods = FORM_METHODS if self.input else ["POST"]
        pages.route(self.page or self.path + suffix, methods=methods)(self._guard(view))

    @property
    def _takes_file(self) -> bool:
        fields = self.input._declared_fields.values() if self.input else ()
        return any(isinstance(field, Upload) for field in fields)

    def _guard(self, view: Callable[..., Any]) -> Callable[..., Any]:
        return requires(self.permission)(body_limit(UPLOAD_LIMIT)(view) if self._takes_file else view)

    def _body_reader(self, api: ApiBlueprint) -> list[Any]:
        if self.input is None:
            return []
        if self._takes_file:
            return [_multipart_reader(api, self.input)]
        return [api.body(self.input(partial=True) if self.method == "PATCH" else self.input)]

    def _find(self, ids: Mapping[str, int]) -> Any:
        return find(self.on.model, *ids.values()) if self.on else None

    def _call(self, record: Any, data: Mapping[str, Any]) -> Any:
        return self.verb(record, actor(), **data) if self.on else self.verb(actor(), **data)

    def _act(self, record: Any, data: dict[str, Any], back: str) -> Page:
        if self.adjust:
            self.adjust(record, data)
        result = self._call(record, data)
        return done(_words(self.success, result), self.then(result) if self.then else back)

    def _show_form(self, schema_class: type[Schema], record: Any, back: str) -> Page:
        label, choices = _words(self.label, record), self.choices(record)
        schema = schema_class(exclude=[*self.omit(record), *(name for name in choices if not choices[name])])
        choices = {name: options for name, options in choices.items() if name in schema.fields}
        initial = {**_sole_choices(schema, choices), **self.initial(record)}
        form = Form(schema, initial=initial, zone=self.on.zone(record) if self.on else None, choices=choices)
        title = _words(self.title, record) or (f"{label}: {self.on.name(record)}" if self.on else label)
        words = {"title": title, "lead": _words(self.lead, record), "submit": label, "back": back}
        return form_page(
            form,
            lambda data: self._act(record, data, back),
            template=self.template,
            **{**words, **self.context(record)},
        )


class BlueprintPair:
    """A module's API routes and its pages, for what is offered as both. Iterate over it to list them."""

    def __init__(self, prefix: str, import_name: str, tag: str) -> None:
        self.api, self.pages = ApiBlueprint(prefix, import_name, tag), page_blueprint(prefix, import_name)

    def __iter__(self) -> Iterator[Blueprint]:
        return iter((self.api, self.pages))


class Actions(BlueprintPair):
    def __init__(self, prefix: str, import_name: str, tag: str, *actions: Action) -> None:
        super().__init__(prefix, import_name, tag)
        for action in actions:
            action.add_page(self.pages)
            for path in (action.path, *action.also_at):
                action.add_route(self.api, path)


class Downloads(BlueprintPair):
    def get(self, rule: str, content_type: str) -> Callable[[Callable[..., Any]], Any]:
        """Serve a file to people and to programs, at the same path."""

        def serve(view: Callable[..., Any]) -> Any:
            self.api.get(rule)(requires(Permission.VIEW)(self.api.file(content_type)(view)))
            return self.pages.get(rule)(requires(Permission.VIEW)(view))

        return serve


def _sole_choices(schema: Schema, choices: Options) -> dict[str, Any]:
    """Preselect the only option of each required field that has just one."""
    needed = (name for name, one in schema.fields.items() if one.required and not isinstance(one, Many))
    return {name: next(iter(choices[name])) for name in needed if len(choices.get(name, ())) == 1}


def _words(words: Words, record: Any) -> str:
    return words if isinstance(words, str) else words(record)


def _multipart_reader(api: ApiBlueprint, schema: type[Schema]) -> Callable[[Callable[..., Any]], Any]:
    """Pass a multipart request's fields and files as `body`, without blanks. JSON will do with no file."""

    def decorate(view: Callable[..., Any]) -> Any:
        @wraps(view)
        def read(**ids: int) -> Any:
            given = {name: value for name, value in (*request.form.items(), *request.files.items()) if value}
            posted: Any = request.get_json(silent=True) if request.is_json else given
            try:
                body = schema().load(posted)
            except ValidationError as error:
                raise Invalid.in_fields(error.messages) from None
            return view(body=body, **ids)

        return api.doc(requestBody={"content": {"multipart/form-data": {"schema": schema}}})(read)

    return decorate
