"""From a folder to the broker's records, with no database."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date, datetime
from functools import cache

from exchange.core.errors import Invalid
from exchange.core.places import Point, point_at
from exchange.core.states import STATES
from exchange.folders.reading import Folder
from exchange.inventory.importing.listing.listed import ListedResource
from exchange.inventory.travel import Rules
from exchange.inventory.vocabulary import QualificationStage, Sharing, Status
from exchange.inventory.windows import end_of
from exchange.orders.broker.records import Coverage, Need, Situation, Unit, everyone_in, keep_backs_of
from exchange.sheets.records import Row
from exchange.typing.capabilities import CAPABILITIES
from exchange.typing.catalogue import Catalogue, ResourceKind, Typed

_LINE_COLUMNS = (
    *("order", "line", "quantity", "minimum", "priority"),
    *("needed_by", "until", "substitutes", "minimums"),
)


def situations_of(folder: Folder, catalogue: Catalogue, at: datetime, rules: Rules) -> list[Situation]:
    """Return the real situation, then one per exercise. Exercises hold nothing, so each has all units."""
    organizations = {row["code"]: row for row in folder.organizations}
    apart: dict[str | None, list[Need]] = {None: []}
    for exercise, need in _needs(folder, organizations, at):
        apart.setdefault(exercise, []).append(need)
    units = list(_units(folder, organizations, catalogue))
    levels = {(row["owner"], row["definition"]): row["quantity"] for row in folder.tables["keep_back"].rows}
    shared = Situation(
        at=at,
        units=units,
        needs=[],
        agreements=[
            _cover(row, folder) for row in folder.tables["agreements"].rows if _in_force(row, at.date())
        ],
        keep_backs=keep_backs_of(units, levels),
        substitutions=catalogue.substitutions,
        rules=rules,
    )
    return [replace(shared, needs=needs) for needs in apart.values()]


def _units(folder: Folder, organizations: Mapping[str, Row], catalogue: Catalogue) -> Iterator[Unit]:
    zones = {code: _zone(row, row["state"]) for code, row in organizations.items()}
    homes = {code: _point(row) for code, row in organizations.items()}
    teams = {
        (one.values["owner"], one.code): [(one.values["owner"], code) for code in one.values["members"]]
        for one in folder.resources
        if one.values["members"]
    }
    typed, place = cache(Typed), cache(point_at)
    measured = CAPABILITIES.keys() & folder.listing.recognized.names if folder.listing else ()
    for listed in folder.resources:
        row = listed.values
        key = row["owner"], listed.code
        yield Unit(
            key,
            *key,
            name=listed.name,
            typed=typed(row["definition"], row["type"]) if row["definition"] else None,
            point=place(row["latitude"], row["longitude"]) or homes[row["owner"]],
            quantity=row["quantity"],
            available=row["status"] is Status.AVAILABLE,
            mutual_aid=row["mutual_aid"],
            lead_hours=row["lead_hours"],
            max_days=row["max_days"],
            max_miles=row["max_miles"],
            states=row["states"],
            sharing=Sharing.OWNER if row["sharing"] is Sharing.OWNER else Sharing.EVERYONE,
            air_travel=row["air_travel"],
            capabilities={name: row[name] for name in measured if row[name] is not None},
            members=everyone_in(key, teams) if key in teams else (),
            positions=_positions(listed, zones[row["owner"]], catalogue),
            lots=[(end_of(lot.expires_on, zones[row["owner"]]), lot.quantity) for lot in row["lots"]] or (),
        )


def _positions(listed: ListedResource, zone: str, catalogue: Catalogue) -> dict[Typed, datetime] | None:
    """Return a person's positions, as loading the folder would record them."""
    row = listed.values
    if not (row["positions"] or row["expires"] or row["step"] or listed.credentials):
        return None
    own = Typed(row["definition"], row["type"]) if row["definition"] else None
    if own and catalogue.entries[own.definition].kind is not ResourceKind.PERSONNEL:
        return None
    stated = [listed.position(own)] if own else []
    listed_too = (
        (*row["positions"], *stated) if row["expires"] or row["step"] else (*stated, *row["positions"])
    )
    held = {one.typed: one for one in (*listed_too, *listed.credentials)}
    return {
        typed: end_of(one.expires_on, zone)
        for typed, one in held.items()
        if one.step is not QualificationStage.TRAINEE
    }


def _needs(
    folder: Folder, organizations: Mapping[str, Row], at: datetime
) -> Iterator[tuple[str | None, Need]]:
    """Yield each line's exercise code, or None for a real incident, with its need."""
    incidents = {row["code"]: row for row in folder.tables["incidents"].rows}
    for row in folder.tables["orders"].rows:
        if row["needed_by"] < at:
            place = f"{folder.filenames['orders']}, row {row.number}, column needed_by"
            raise Invalid(f"{place}: This time is in the past. To plan as of an earlier time, give --at.")
        incident = incidents[row["incident"]]
        requester = organizations[incident["requester"]]
        state_code = incident["state"] or requester["state"]
        need = Need(
            key=(row["order"], row["line"]),
            requester=requester["code"],
            typed=Typed(row["definition"], row["type"]),
            point=_point(incident) or _point(requester),
            state_code=state_code,
            declared=incident["declared"],
            timezone=_zone(requester, state_code),
            **{name: row[name] for name in _LINE_COLUMNS},
        )
        yield incident["code"] if incident["exercise"] else None, need


def _cover(agreement: Row, folder: Folder) -> Coverage:
    covered = set(agreement["members"])
    for row in folder.organizations:
        if row["parent"] in covered:
            covered.add(row["code"])
    name = agreement["name"] or agreement["code"]
    return Coverage(
        agreement["code"], name, agreement["scope"], agreement["needs_declaration"], frozenset(covered)
    )


def _in_force(agreement: Row, day: date) -> bool:
    return (agreement["starts_on"] or day) <= day <= (agreement["ends_on"] or day)


def _zone(organization: Row, state_code: str) -> str:
    return organization["timezone"] or STATES[state_code].timezone


def _point(row: Row) -> Point | None:
    return point_at(row["latitude"], row["longitude"])
