"""The columns of an inventory file."""

import re
from dataclasses import replace
from functools import lru_cache, partial

from exchange.core.states import parse_state
from exchange.core.words import spoken
from exchange.inventory.importing.listing.cell_readers import read_lead_hours, read_quantity, read_status
from exchange.inventory.importing.listing.headings import aliases_of, each_of
from exchange.inventory.importing.listing.parts import read_list, read_lots, read_positions
from exchange.inventory.plain_fields import PLAIN_FIELDS, PlainField
from exchange.inventory.vocabulary import SHARING_LABELS, QualificationStage, Sharing, Status
from exchange.sheets import cells, coordinates
from exchange.sheets.columns import FileColumn
from exchange.sheets.problems import quoted
from exchange.typing.capabilities import CAPABILITIES, YES_OR_NO, Capability
from exchange.typing.catalogue import Catalogue, ResourceKind, parse_type

TYPE_OPTIONS = tuple("1234567")
TEMPLATE_NAMES = each_of("""id, name, definition, type, quantity, status, mutual_aid, home_location, zip,
    latitude, longitude, lead_hours, max_days, max_miles, states, members, description, manufacturer, model,
    serial_number, contact_name, contact_phone, contact_email, restrictions, full_name, authority, expires,
    unit, lot, capacity""")

# The order of an export. A column that is not named here comes after these, so adding one moves none of them.
_ORDER = each_of("""owner, id, name, definition, type, quantity, status, mutual_aid, latitude, longitude,
    lead_hours, max_days, max_miles, states, members, leader, kind, description, aliases, sharing,
    home_location, present_location, present_latitude, present_longitude, contact_name, contact_phone,
    contact_email, manufacturer, model, serial_number, air_travel, contracts, certifications, restrictions,
    reimbursement_process, release_instructions, sustainability_needs, full_name, personal_phone,
    personal_email, emergency_contact, is_package, mission_statement, limitations, support_needed, daily_cost,
    unit, restock_level, capacity, capacity_unit, positions, lots""")

# The plain fields that may be longer in a file than in the form.
_LONGER_IN_FILES = {
    **dict.fromkeys(("contact_name", "contact_phone", "contact_email"), 300),
    **dict.fromkeys(("manufacturer", "model", "serial_number"), 300),
    **dict.fromkeys(("personal_phone", "personal_email", "emergency_contact"), 500),
    "capacity_unit": 200,
}

_LINE = cells.text_up_to(200)
_UNIT_SPELLINGS = {"gal": "gals?|gallons?", "ft": "ft|feet|foot|'", "lb": "lbs?", "cu yd": "cu yd|yds?|cy"}
_KINDS = {
    ResourceKind.PERSONNEL: "person, people, staff, overhead",
    ResourceKind.TEAM: "teams, crew",
    ResourceKind.EQUIPMENT: "vehicle, apparatus, aircraft",
    ResourceKind.FACILITY: "facilities",
    ResourceKind.SUPPLY: "supplies, commodity",
}


def _text(name: str, longest: int) -> FileColumn:
    return FileColumn(name, cells.text_up_to(longest), default="")


def _plain_column(field: PlainField) -> FileColumn:
    if field.type in ("integer", "decimal"):
        read = cells.whole_number() if field.type == "integer" else cells.number()
        return FileColumn(field.name, replace(read, units=re.escape(field.unit) or read.units))
    return _text(field.name, _LONGER_IN_FILES.get(field.name, field.max_length))


def _states(text: str) -> tuple[str, ...]:
    return () if text.casefold() in ("all", "any") else cells.list_of(parse_state, ";,/|\n")(text)


def capability_column(capability: Capability) -> FileColumn:
    if capability.unit == YES_OR_NO:
        return FileColumn(capability.key, lambda text: float(cells.yes_or_no(text)), title=capability.label)
    read = cells.number(units=_UNIT_SPELLINGS.get(capability.unit, capability.unit))
    return FileColumn(capability.key, read, title=capability.heading)


# Each is stored in the column of `Resource` that has the same name.
DIRECT_COLUMNS = [
    FileColumn("name", cells.text_up_to(300)),
    FileColumn("quantity", read_quantity, default=1),
    FileColumn("status", read_status, default=Status.AVAILABLE, options=(*map(spoken, Status),)),
    FileColumn("mutual_aid", cells.yes_or_no, default=True, options=cells.YES_OR_NO),
    FileColumn("latitude", coordinates.read_axis),
    FileColumn("longitude", coordinates.read_axis),
    FileColumn("lead_hours", read_lead_hours, default=0),
    FileColumn("max_days", cells.number(units="d|days?")),
    FileColumn("max_miles", cells.number(units="mi|miles?")),
    FileColumn("states", _states, default=(), title="States it may go to"),
    _text("description", 4000),
    FileColumn("aliases", read_list, default=()),
    FileColumn("sharing", cells.one_of(Sharing, SHARING_LABELS), options=tuple(Sharing)),
    *(_text(name, 500) for name in ("home_location", "present_location", "full_name")),
    FileColumn("present_latitude", coordinates.within(90)),
    FileColumn("present_longitude", coordinates.within(180)),
    FileColumn(
        "air_travel", cells.yes_or_no, default=False, title="Can travel by air", options=cells.YES_OR_NO
    ),
    FileColumn(
        "is_package", cells.yes_or_no, default=False, title="Mission Ready Package", options=cells.YES_OR_NO
    ),
    FileColumn("daily_cost", cells.exact(2, most=10**12)),
    FileColumn("unit", _LINE, default="", title="Unit counted in"),
    FileColumn("restock_level", cells.whole_number()),
    *map(_plain_column, PLAIN_FIELDS),
]

# These are read only to work out something that is stored, so they are never exported.
IMPORT_ONLY_COLUMNS = [
    FileColumn("coordinates", coordinates.read_pair, title="Both coordinates"),
    FileColumn("utm", coordinates.read_utm, title="UTM reference"),
    FileColumn("utm_zone", coordinates.read_utm_zone, title="UTM zone"),
    *(FileColumn(name, cells.number(-(10**8), 10**8, "m|mE|mN")) for name in ("easting", "northing")),
    FileColumn("usng", title="USNG"),
    *(FileColumn(name, _LINE) for name in ("address", "city", "county")),
    FileColumn("state", parse_state),
    FileColumn("zip", cells.zip_code, title="ZIP code"),
    *(FileColumn(name, _LINE) for name in ("first_name", "last_name", "credential_number", "lot")),
    FileColumn("authority", _LINE, title="Issuing authority"),
    FileColumn("step", cells.one_of(QualificationStage), title="Qualification step"),
    FileColumn("expires", cells.expiry, title="Credential or lot expires"),
]


@lru_cache(maxsize=4)
def inventory_columns(catalogue: Catalogue) -> list[FileColumn]:
    columns = [
        FileColumn("owner", _LINE),
        FileColumn("id", cells.text_up_to(300), title="ID"),
        definition_column(catalogue),
        FileColumn("type", parse_type, options=TYPE_OPTIONS),
        FileColumn("members", read_list, default=()),
        FileColumn("leader", _LINE),
        FileColumn("kind", cells.one_of(ResourceKind, _KINDS), options=tuple(ResourceKind)),
        FileColumn("positions", partial(read_positions, catalogue=catalogue), default=()),
        FileColumn("lots", read_lots, default=()),
        *DIRECT_COLUMNS,
        *IMPORT_ONLY_COLUMNS,
        *map(capability_column, CAPABILITIES.values()),
    ]
    columns.sort(key=lambda column: _ORDER.index(column.name) if column.name in _ORDER else len(_ORDER))
    return [replace(column, aliases=aliases_of(column.name)) for column in columns]


def definition_column(catalogue: Catalogue) -> FileColumn:
    names = tuple(sorted(entry.name for entry in catalogue.entries.values()))
    return FileColumn("definition", partial(_read_definition, catalogue), options=names)


def _read_definition(catalogue: Catalogue, text: str) -> str:
    if entry := catalogue.entries.get(text) or catalogue.named(text):
        return entry.code
    raise ValueError(f"{quoted(text)} is not a known definition. Give its RTLT ID or its name.")
