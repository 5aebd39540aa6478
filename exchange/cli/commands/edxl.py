"""`exchange edxl`."""

from pathlib import Path

import click

from exchange.cli.printing import print_json, print_table, printable
from exchange.core.errors import Refusal
from exchange.core.times import zone_names


def _zone(_: click.Context, __: click.Parameter, name: str) -> str:
    if name != "UTC" and name not in zone_names():
        raise click.BadParameter(f"“{name}” is not a time zone. Write it like America/Chicago.")
    return name


@click.group()
def edxl() -> None:
    """Work with EDXL-RM resource messages.

    \b
    Example:
      exchange edxl read request.xml
    """


def _read(file: Path, as_json: bool, zone: str) -> None:
    """Show what a resource message says, bare or in an EDXL-DE envelope. Exits with 1 if it is refused.

    \b
    Example:
      exchange edxl read request.xml --json
    """
    from exchange.interop.edxl import display, reading
    from exchange.interop.markup import LARGEST_MESSAGE

    try:
        with file.open("rb") as opened:
            messages = reading.read_all(opened.read(LARGEST_MESSAGE + 1), zone)
    except Refusal as refusal:
        if as_json:
            print_json(display.refusal_document(refusal))
        raise
    if as_json:
        first, *others = map(display.document, messages)
        print_json({**first, "others": others})
        return
    for message in messages:
        for label, value in display.headings(message, zone):
            click.echo(f"{label}: {printable(value)}")
        click.echo()
        print_table(display.ITEM_HEADINGS, [display.item_row(item, zone) for item in message.items])
        for warning in message.warnings:
            click.echo(f"Warning. {printable(warning)}")


# Added by hand, since a command that stood in this module would also be listed beside `edxl`.
edxl.command(
    "read",
    params=[
        click.Argument(["file"], type=click.Path(exists=True, dir_okay=False, path_type=Path)),
        click.Option(["--json", "as_json"], is_flag=True, help="Print the message and its problems as JSON."),
        click.Option(["--zone"], default="UTC", callback=_zone, help="The zone of times with no offset."),
    ],
)(_read)
