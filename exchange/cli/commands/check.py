"""`exchange check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from exchange.cli.printing import print_json, progress_bar
from exchange.core.errors import Refusal
from exchange.sheets.choices import Choices
from exchange.sheets.decoding import ENCODINGS
from exchange.sheets.problems import Problems

if TYPE_CHECKING:
    from exchange.inventory.importing.listing.reading import InventoryListing
    from exchange.sheets.reading import Sheet


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print every resource and problem as JSON.")
@click.option("--sheet", help="The worksheet to read.")
@click.option("--header-row", type=click.IntRange(1), help="The row that names the columns.")
@click.option("--column", multiple=True, metavar="HEADING=COLUMN", help="What a heading means. Repeats.")
@click.option("--date-order", type=click.Choice(["month_first", "day_first"]), help="How to read 03/04/2026.")
@click.option("--decimal-mark", type=click.Choice(["point", "comma"]), help="How to read 1,250.")
@click.option("--encoding", type=click.Choice(list(ENCODINGS)), help="The encoding of a text file.")
@click.option(
    "--repeats",
    type=click.Choice(["first", "last", "all"]),
    default="first",
    help="Which row of a repeated ID to keep.",
)
@click.option(
    "--annotate",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write a workbook with the faults marked.",
)
def check(file: Path, as_json: bool, annotate: Path | None, **options: Any) -> None:
    """Show what importing an inventory file would do. Exits with 1 if it has errors.

    \b
    Example:
      exchange check examples/coast/resources.csv
      exchange check fleet.xlsx --column "Rig=id" --annotate marked.xlsx
    """
    from exchange.cli import checking

    problems = Problems()
    try:
        sheet, listing = _read(file, problems, **options)
    except Refusal as refusal:
        problems.error(refusal.message)
        sheet, listing = None, None
    if as_json:
        print_json(checking.as_document(listing, problems))
    else:
        checking.print_findings(sheet, listing, problems)
    if annotate and sheet and listing:
        checking.write_annotated(annotate, sheet, listing, problems)
    if problems.errors:
        raise SystemExit(1)


def _read(
    file: Path, problems: Problems, *, column: tuple[str, ...], repeats: str, **spelling: Any
) -> tuple["Sheet", "InventoryListing"]:
    from exchange.inventory.importing.listing.columns import inventory_columns
    from exchange.inventory.importing.listing.reading import read_inventory
    from exchange.inventory.importing.listing.repeats import Repeats
    from exchange.sheets.reading import check_mapping, read_path
    from exchange.typing.catalogue import built_in

    columns = inventory_columns(built_in())
    choices = Choices(columns={one.rpartition("=")[0]: one.rpartition("=")[2] for one in column}, **spelling)
    with progress_bar("Checking") as progress:
        sheet = read_path(file, columns, choices)
        check_mapping(choices.columns, sheet.header, columns)
        return sheet, read_inventory(sheet, built_in(), problems, repeats=Repeats(repeats), progress=progress)
