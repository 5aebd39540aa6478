"""Forms drawn from the API's own schemas. A refused form keeps what was typed and marks the field."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from flask import g, render_template, request
from marshmallow import Schema, ValidationError
from werkzeug.datastructures import MultiDict

from exchange.core.database import db
from exchange.core.errors import Conflict, Invalid, NotFound, Refusal, TooLarge
from exchange.ui.controls import Control, Entries
from exchange.ui.pages import Page


class Form:
    """A schema's form. `choices` supplies the options of fields whose options depend on the page."""

    def __init__(
        self,
        schema: Schema,
        *,
        initial: Mapping[str, Any] | None = None,
        zone: str | None = None,
        choices: Mapping[str, Mapping[Any, str]] | None = None,
    ) -> None:
        self.schema = schema
        self.zone = zone or (g.actor.timezone if g.get("actor") else "UTC")
        self.refusal: Refusal | None = None
        self._entries = Entries(MultiDict(), self.zone)
        self._entries.fill(schema, initial or {})
        for name, options in (choices or {}).items():
            schema.fields[name].metadata = {**schema.fields[name].metadata, "choices": options}

    def submit(self, act: Callable[[dict[str, Any]], Page]) -> Page | None:
        """On a POST, pass the checked input to `act`. None means that the form should be shown."""
        if request.method != "POST":
            return None
        try:
            return act(self.load())
        except (Invalid, Conflict, NotFound, TooLarge) as refusal:
            db.session.rollback()
            self.refusal = refusal
            self._entries.errors = {**refusal.fields, **self._entries.errors}
            return None

    @property
    def status(self) -> int:
        return self.refusal.status if self.refusal else 200

    @property
    def problem(self) -> str | None:
        """The message above a refused form: the refusal itself, unless marked fields already say it."""
        if self.refusal is None:
            return None
        marked = any(control.error and control.widget != "hidden" for control in _each(list(self)))
        return "Nothing was saved. Check the marked fields." if marked else self.refusal.message

    def __iter__(self) -> Iterator[Control]:
        return iter(self._entries.controls(self.schema))

    def __getitem__(self, name: str) -> Control:
        return {control.name: control for control in self}[name]

    def load(self) -> dict[str, Any]:
        """Return the checked input of the current POST, or raise `Invalid`."""
        typed: MultiDict[str, Any] = MultiDict(request.form)
        typed.update(request.files)
        self._entries = Entries(typed, self.zone)
        try:
            return self.schema.load(self._entries.read(self.schema))
        except ValidationError as error:
            raise Invalid.in_fields(error.messages) from None


def form_page(
    form: Form, act: Callable[[dict[str, Any]], Page], *, template: str = "ui/form_page.html", **context: Any
) -> Page:
    """A page that is one form. The plain template takes `title`, `submit`, `back` and optionally `lead`."""
    return form.submit(act) or (render_template(template, form=form, **context), form.status)


def current_values(schema: Schema, record: object, **overrides: Any) -> dict[str, Any]:
    """Return a record's attributes, as the starting values of its edit form."""
    return {name: getattr(record, name) for name in schema.load_fields if hasattr(record, name)} | overrides


def _each(controls: list[Control]) -> Iterator[Control]:
    for control in controls:
        yield control
        for row in control.rows:
            yield from _each(row)
