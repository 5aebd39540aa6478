"""What `exchange check` prints."""

from collections import Counter
from pathlib import Path
from typing import Any

import click

from exchange.cli.printing import print_table, printable
from exchange.core.words import count_of
from exchange.inventory.importing.listing.listed import EXACTNESS_WORDS, ListedResource
from exchange.inventory.importing.listing.reading import InventoryListing
from exchange.sheets.annotating import annotated_workbook
from exchange.sheets.problems import Problems
from exchange.sheets.reading import Sheet
from exchange.typing.catalogue import built_in, title_of

_ALWAYS_SHOWN = (
    *(
        "owner",
        "id",
        "name",
        "definition",
        "type",
        "quantity",
        "status",
        "mutual_aid",
        "latitude",
        "longitude",
    ),
    *("lead_hours", "max_days", "max_miles", "states", "members", "description"),
)


def as_document(listing: InventoryListing | None, problems: Problems) -> dict[str, Any]:
    return {
        "resources": [_described(listed) for listed in listing.resources] if listing else [],
        "problems": [vars(problem) for problem in problems],
    }


def print_findings(sheet: Sheet | None, listing: InventoryListing | None, problems: Problems) -> None:
    resources = listing.resources if listing else []
    if sheet and listing and resources:
        read_as = [(sheet.header[index], one.name) for index, one in listing.recognized.found.items()]
        places = Counter(EXACTNESS_WORDS[listed.placed_by] for listed in resources)
        for header, rows in (
            (["Heading", "Read as"], read_as),
            (["Definition", "Rows"], Counter(map(_title, resources)).most_common()),
            (["Place", "Rows"], places.most_common()),
        ):
            print_table(header, rows)
            click.echo()
    for problem in problems:
        click.echo(printable(f"{problem.severity.capitalize()}: {problem}"))
    click.echo(f"{count_of(len(resources), 'resource')}, {count_of(len(problems.errors), 'error')}.")


def write_annotated(path: Path, sheet: Sheet, listing: InventoryListing, problems: Problems) -> None:
    positions = {column.name: index for index, column in listing.recognized.found.items()}
    try:
        path.write_bytes(annotated_workbook(sheet, [], problems, positions))
    except OSError as error:
        raise click.ClickException(f"{path} cannot be written: {error.strerror}.") from None


def _described(listed: ListedResource) -> dict[str, Any]:
    values = listed.values
    return {
        **{name: values[name] for name in _ALWAYS_SHOWN},
        **values,
        **{name: [one._asdict() for one in values[name]] for name in ("positions", "lots") if name in values},
        **({"credentials": [one._asdict() for one in listed.credentials]} if listed.credentials else {}),
        "name": listed.name,
        "attributes": listed.attributes,
        "placed_by": listed.placed_by,
        "suggested": listed.suggested and listed.suggested._asdict(),
    }


def _title(listed: ListedResource) -> str:
    if code := listed.values["definition"]:
        return title_of(built_in().entries[code].name, listed.values["type"])
    if typed := listed.suggested:
        return f"{title_of(built_in().entries[typed.definition].name, typed.type)} (suggested)"
    return "Not typed"
