"""Checking that what one file of a folder refers to is in another."""

from collections.abc import Iterable, Mapping
from functools import partial

from exchange.core.errors import Invalid
from exchange.core.places import point_at, timezone_at
from exchange.folders.rows import TableRows, place_times
from exchange.inventory.importing.listing.listed import ListedResource
from exchange.inventory.importing.listing.teams import check_teams
from exchange.sheets.problems import Problems, quoted
from exchange.sheets.records import Row

_REFERENCES = (
    ("organizations", "parent", "organizations"),
    ("agreements", "members", "organizations"),
    ("keep_back", "owner", "organizations"),
    ("incidents", "requester", "organizations"),
    ("orders", "incident", "incidents"),
)


def check_references(
    tables: Mapping[str, TableRows], resources: list[ListedResource], problems: Mapping[str, Problems]
) -> None:
    """A file with errors lacks rows, so what refers to it is not checked until it is mended."""
    sound = {name for name in ("organizations", "incidents", "resources") if not problems[name].errors}
    known = {name: {row["code"]: row for row in tables[name].rows} for name in ("organizations", "incidents")}
    for name, column, source in _REFERENCES:
        if source in sound:
            _check_known(tables[name].rows, column, known[source], source, problems[name])
    if "organizations" in sound:
        _check_owners(resources, list(known["organizations"]), problems["resources"])
    if "resources" in sound and not problems["resources"].errors:
        _check_members(resources, problems["resources"])
    if not (problems["organizations"].errors or problems["incidents"].errors):
        _place_times(tables["orders"].rows, known["incidents"], known["organizations"], problems["orders"])


def _check_known(
    rows: Iterable[Row], column: str, known: Iterable[str], source: str, problems: Problems
) -> None:
    """A code may be in any letter case, and is given that of its own file."""
    spellings = {code.lower(): code for code in known}

    def spelled(code: str, row: Row) -> str:
        if code.lower() not in spellings:
            problems.error(f"{quoted(code)} is not a code in {source}.", row.number, column)
        return spellings.get(code.lower(), code)

    for row in rows:
        if isinstance(codes := row[column], str):
            row.values[column] = spelled(codes, row)
        elif codes:
            row.values[column] = tuple(spelled(code, row) for code in codes)


def _check_owners(resources: list[ListedResource], codes: list[str], problems: Problems) -> None:
    spellings = {code.lower(): code for code in codes}
    for listed in resources:
        if (owner := listed.values["owner"] or "").lower() in spellings:
            listed.values["owner"] = spellings[owner.lower()]
        elif owner:
            problems.error(f"{quoted(owner)} is not a code in organizations.", listed.row, "owner")
        elif len(codes) == 1:
            listed.values["owner"] = codes[0]
        else:
            problems.error("Say which organization owns it.", listed.row, "owner")


def _check_members(resources: list[ListedResource], problems: Problems) -> None:
    if teams := {(one.values["owner"], one.code): one.row for one in resources if one.values["members"]}:
        check_teams(
            {(one.values["owner"], one.code): one.values["members"] for one in resources}, teams, problems
        )


def _place_times(
    lines: list[Row], incidents: Mapping[str, Row], organizations: Mapping[str, Row], problems: Problems
) -> None:
    incident_of: dict[str, str] = {}
    for line in lines:
        if incident_of.setdefault(line["order"], line["incident"]) != line["incident"]:
            problems.error("An earlier line of this order is for another incident.", line.number, "incident")
        elif incident := incidents.get(line["incident"]):
            try:
                place_times(line, partial(_zone, incident, organizations[incident["requester"]]))
            except Invalid as error:
                problems.error(error.message, line.number, next(iter(error.fields)))


def _zone(incident: Row, requester: Row) -> str:
    if point := point_at(incident["latitude"], incident["longitude"]):
        return timezone_at(point, incident["state"] or requester["state"])
    home = point_at(requester["latitude"], requester["longitude"])
    return requester["timezone"] or timezone_at(home, requester["state"])
