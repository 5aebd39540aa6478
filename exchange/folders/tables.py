"""The columns of each file in an exchange folder. Those of `resources` belong to the inventory."""

from dataclasses import replace
from enum import StrEnum

from exchange.core.states import STATES, parse_state
from exchange.directory.vocabulary import Level, Scope
from exchange.folders.minimums import read_minimums
from exchange.inventory.importing.listing.columns import TYPE_OPTIONS, definition_column
from exchange.orders.vocabulary import Priority
from exchange.reimbursement.terms.columns import TERM_COLUMNS
from exchange.sheets import cells
from exchange.sheets.columns import FileColumn
from exchange.sheets.coordinates import read_axis
from exchange.typing.catalogue import Catalogue, parse_type

_CODE, _NAME = cells.text_up_to(60), cells.text_up_to(200)
_STATE = FileColumn("state", parse_state, aliases=("state code",), options=tuple(sorted(STATES)))
_PLACE = [
    FileColumn("latitude", read_axis, aliases=("lat",)),
    FileColumn("longitude", read_axis, aliases=("lon", "long", "lng")),
    FileColumn("place", _NAME, aliases=("city", "zip", "usng")),
]


def _choice(name: str, kind: type[StrEnum], default: StrEnum | None = None) -> FileColumn:
    return FileColumn(
        name, cells.one_of(kind), required=default is None, default=default, options=tuple(kind)
    )


def _flag(name: str, default: bool) -> FileColumn:
    return FileColumn(name, cells.yes_or_no, default=default, options=cells.YES_OR_NO)


def table_columns(catalogue: Catalogue) -> dict[str, list[FileColumn]]:
    code, name = FileColumn("code", _CODE, required=True), FileColumn("name", _NAME, required=True)
    definition = replace(definition_column(catalogue), required=True, aliases=("resource", "rtlt id"))
    return {
        "organizations": [
            *(code, name, _choice("level", Level, Level.COUNTY), replace(_STATE, required=True)),
            *(FileColumn("parent", _CODE), *_PLACE, FileColumn("timezone", cells.time_zone)),
        ],
        "agreements": [
            *(code, replace(name, required=False), _choice("scope", Scope)),
            *(FileColumn("members", cells.list_of(), required=True), _flag("needs_declaration", False)),
            *(FileColumn("starts_on", cells.day), FileColumn("ends_on", cells.day)),
            _flag("recognizes_licenses", False),
            *(FileColumn("license_conditions", cells.text_up_to(1000), default=""), *TERM_COLUMNS),
        ],
        "keep_back": [
            *(FileColumn("owner", _CODE, required=True), definition),
            FileColumn("quantity", cells.whole_number(), required=True, aliases=("qty",)),
        ],
        "incidents": [
            *(code, name, FileColumn("requester", _CODE, required=True), _STATE, *_PLACE),
            *(_flag("declared", False), _flag("exercise", False)),
        ],
        "orders": [
            FileColumn("order", _CODE, required=True, aliases=("order number",)),
            FileColumn("line", _CODE, required=True, aliases=("line number",)),
            FileColumn("incident", _NAME, required=True),
            *(definition, FileColumn("type", parse_type, options=TYPE_OPTIONS)),
            FileColumn("quantity", cells.whole_number(1), required=True, aliases=("qty",)),
            FileColumn("minimum", cells.whole_number(), default=1),
            _choice("priority", Priority, Priority.ROUTINE),
            FileColumn("needed_by", cells.moment, required=True, aliases=("date needed", "start")),
            FileColumn("until", cells.moment, required=True, aliases=("needed until", "end")),
            _flag("substitutes", True),
            FileColumn("minimums", read_minimums, default={}, title="Capability minimums"),
        ],
    }
