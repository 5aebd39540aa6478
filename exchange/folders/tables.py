"""The columns of each file in an exchange folder. Those of `resources` belong to the inventory."""

import re
from dataclasses import replace
from enum import StrEnum

from exchange.core.states import STATES, parse_state
from exchange.directory.vocabulary import Level, Scope
from exchange.inventory.importing.listing.columns import TYPE_OPTIONS, capability_column, definition_column
from exchange.orders.vocabulary import Priority
from exchange.reimbursement.terms.columns import TERM_COLUMNS
from exchange.sheets import cells
from exchange.sheets.columns import FileColumn, heading_key
from exchange.sheets.coordinates import read_axis
from exchange.sheets.problems import quoted
from exchange.typing.capabilities import CAPABILITIES, Measured
from exchange.typing.catalogue import Catalogue, parse_type

_CODE, _NAME = cells.text_up_to(60), cells.text_up_to(200)
_STATE = FileColumn("state", parse_state, aliases=("state code",), options=tuple(sorted(STATES)))
_MINIMUM = re.compile(r"([^<>=≤≥:|]+)(>=|<=|[=≥≤:|])(.+)")
_CAPABILITY_NAMED = {heading_key(name): one for one in CAPABILITIES.values() for name in (one.key, one.label)}
_PLACE = [
    FileColumn("latitude", read_axis, aliases=("lat",)),
    FileColumn("longitude", read_axis, aliases=("lon", "long", "lng")),
    FileColumn("place", _NAME, aliases=("city", "zip", "usng")),
]


def read_minimums(text: str) -> dict[str, float]:
    """Read minimums such as `pump_gpm=1250; tank_gal=750`. A capability is named by its key or label."""
    minimums = {}
    for item in cells.list_of()(text):
        if not (found := _MINIMUM.fullmatch(item)):
            raise ValueError(f"{quoted(item)} is not a capability minimum like pump_gpm=1250.")
        name, sign, figure = map(str.strip, found.groups())
        if (capability := _CAPABILITY_NAMED.get(heading_key(name))) is None:
            raise ValueError(f"{quoted(name)} is not a capability, such as pump_gpm or power_kw.")
        if capability.key in minimums:
            raise ValueError(f"{quoted(name)} is given twice.")
        if sign in ((">=", "≥") if capability.ceiling else ("<=", "≤")):
            bound = "most" if capability.ceiling else "least"
            raise ValueError(f"For {quoted(name)}, a line can give only the {bound} that will do.")
        minimums[capability.key] = capability_column(capability).read(figure)
    return minimums


def write_minimums(minimums: Measured) -> str:
    return "; ".join(f"{key}={figure:.15g}" for key, figure in minimums.items())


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
