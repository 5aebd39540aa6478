"""How a form is described. One layout gives its page, its edit form, its API and its PDF."""

from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from operator import attrgetter
from typing import Any, TypeAlias

from marshmallow import fields, missing

from exchange.command.facts import Facts
from exchange.command.forms.models import FormCopy
from exchange.core import fields as f

Values: TypeAlias = dict[str, Any]
# Cuts a form's long tables to the rows that will be shown.
Shortener: TypeAlias = Callable[[Values], Values]


@dataclass(frozen=True)
class Copy:
    """One copy of a form. `paper` holds its written fields, and `subject` is its division, log or message."""

    facts: Facts
    paper: FormCopy | None = None
    subject: Any = None


Source: TypeAlias = str | Callable[[Copy], Any]


@dataclass(frozen=True)
class Drawing:
    """A picture. `share` is the fraction that it takes of the height that a page allows for drawings."""

    svg: str
    share: float


@dataclass(frozen=True)
class Box:
    """A box is filled from the records if it has a `source`, and is otherwise written by people.

    A source is a function of the copy, or a dotted path from it. `draw` turns all the values into pictures.
    """

    key: str
    field: fields.Field[Any]
    source: Source | None = None
    _: KW_ONLY
    printed: bool = True
    draw: Callable[[Values], list[Drawing]] | None = None

    @property
    def label(self) -> str:
        return str(self.field.metadata["label"])

    def labelled(self, label: str) -> "Box":
        """Return the same box with the label that it has on another form."""
        twin = deepcopy(self.field)
        twin.metadata = {**twin.metadata, "label": label}
        return replace(self, field=twin)

    def read(self, copy: Copy) -> Any:
        assert self.source is not None
        return attrgetter(self.source)(copy) if isinstance(self.source, str) else self.source(copy)


@dataclass(frozen=True, eq=False)
class Layout:
    """The description of one form. Each of `rows` holds boxes side by side, and `head` repeats on each page.

    `copies` lists the copies of a form that has several. `check` tidies what was written, or refuses it.
    `approver` names the position that approves it, where that is not command.
    """

    key: str
    name: str
    head: Sequence[Box]
    rows: Sequence[Box | Sequence[Box]]
    _: KW_ONLY
    signed: str = "Prepared by"
    approval: str = ""
    approver: str = ""
    landscape: bool = False
    copies: Callable[[Facts], list[Copy]] | None = None
    check: Callable[[Values], None] = field(default=lambda _: None)

    @property
    def number(self) -> str:
        """Such as `ICS 205A`; blank for a report that has no official form."""
        return self.key.upper().replace("-", " ") if self.key.startswith("ics-") else ""

    @cached_property
    def lines(self) -> list[Sequence[Box]]:
        return [[row] if isinstance(row, Box) else row for row in self.rows]

    @cached_property
    def boxes(self) -> list[Box]:
        return [*self.head, *(box for line in self.lines for box in line)]

    @cached_property
    def written(self) -> dict[str, fields.Field[Any]]:
        return {box.key: box.field for box in self.boxes if box.source is None}

    @cached_property
    def input(self) -> type[Any]:
        merged_from = f.Count(widget="hidden", help="After a conflict, the version that was first edited.")
        editing = {"version": f.Version(), "merged_from": merged_from}
        return self._schema("Input", self.written | editing)

    @cached_property
    def output(self) -> type[Any]:
        signatures = {name: f.Text() for name in ("form", "prepared_by", "prepared_as", "approved_by")}
        stamps = {"prepared_at": f.Moment(), "approved_at": f.Moment(), "version": f.Count()}
        sourced: Values = {box.key: box.field for box in self.boxes if box.source} | signatures | stamps
        every = {box.key: box.field for box in self.boxes}
        return self._schema("", every | {key: or_null(field) for key, field in sourced.items()})

    @cached_property
    def blank(self) -> Values:
        defaults = {key: one.load_default for key, one in self.written.items()}
        return {
            key: "" if one is missing else one() if callable(one) else one for key, one in defaults.items()
        }

    def stored(self, loaded: Mapping[str, Any]) -> Values:
        """Return validated input as plain JSON."""
        return self.input(only=list(self.written)).dump(loaded) if self.written else {}

    def copies_in(self, facts: Facts) -> list[Copy]:
        return self.copies(facts) if self.copies else [Copy(facts, facts.paper(self.key))]

    @cached_property
    def listings(self) -> list[str]:
        """The keys of the tables that the records fill, which may be long."""
        return [box.key for box in self.boxes if box.source and columns_of(box.field) and not box.draw]

    def fill(self, copy: Copy, content: Values | None = None, shorten: Shortener = dict) -> Values:
        """Return every box's value as JSON. `content`, if given, replaces the paper's written fields."""
        paper, facts = copy.paper, copy.facts
        author = paper.author if paper else facts.actor.name
        known = {box.key: box.read(copy) for box in self.boxes if box.source}
        known |= {"form": self.key, "version": paper.version if paper else 1, "prepared_by": author}
        written_at = (paper and paper.written_at) or facts.now
        known |= {"prepared_as": facts.title_of(author), "prepared_at": written_at}
        if paper and paper.approved_by and content is None:
            known |= {"approved_by": paper.approved_by, "approved_at": paper.approved_at}
        written = content if content is not None else paper.content if paper else {}
        return self._dumper.dump(shorten(known)) | self.blank | written

    def fill_all(self, facts: Facts) -> list[Values]:
        return [self.fill(copy) for copy in self.copies_in(facts)]

    @cached_property
    def _dumper(self) -> Any:
        return self.output()

    def _schema(self, suffix: str, members: Mapping[str, Any]) -> type[Any]:
        return f.Schema.from_dict(dict(members), name=self.key.title().replace("-", "") + suffix)

    def __str__(self) -> str:
        return f"{self.name} ({self.number})" if self.number else self.name


def or_null(field: fields.Field[Any]) -> fields.Field[Any]:
    """Return a copy of the field that allows null, for a value that the records may not have."""
    twin = deepcopy(field)
    twin.allow_none = True
    return twin


def columns_of(member: fields.Field[Any]) -> Mapping[str, fields.Field[Any]]:
    """Return a table's columns, or nothing for any other kind of field."""
    inner = getattr(member, "inner", None)
    return inner.schema.fields if isinstance(inner, fields.Nested) else {}
