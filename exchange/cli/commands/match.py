"""`exchange match`."""

import gc
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from exchange.cli.printing import print_json, print_table, print_warnings
from exchange.core import clock

if TYPE_CHECKING:
    from exchange.orders.broker.records import Gap, Plan, Proposal


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option(
    "--at", metavar="TIME", help="Plan as of this time, such as 2026-09-27T12:00Z. Now, by default."
)
@click.option(
    "--time-limit",
    type=click.FloatRange(0, 86_400),
    default=60,
    show_default=True,
    metavar="SECONDS",
    help="Stop searching after this long, and give the best plan found.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the plan as JSON.")
def match(folder: Path, at: str | None, time_limit: float, as_json: bool) -> None:
    """Plan a folder's orders, with no database.

    \b
    Example:
      exchange match examples/coast --at 2030-09-27T12:00Z
    """
    start = _moment(at) if at else clock.now()
    gc.disable()  # a large folder is millions of objects that all live to the end: searching them is waste
    try:
        found = _plan(folder, start, time_limit)
    finally:
        gc.enable()
    if as_json:
        print_json(_document(found))
    else:
        _print(found)


def _moment(text: str) -> datetime:
    from exchange.sheets.cells import moment

    try:
        return moment(text).replace(tzinfo=UTC)
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint="--at") from None


def _plan(folder: Path, at: datetime, seconds: float) -> "Plan":
    from exchange.core.settings import Settings
    from exchange.folders.planning import situations_of
    from exchange.folders.reading import read_folder
    from exchange.inventory.travel import Rules
    from exchange.orders.broker.planning import plan_separately
    from exchange.typing.catalogue import built_in

    rules = Rules.from_options(Settings.from_environment().options)
    found = read_folder(folder, built_in())
    situations = situations_of(found, built_in(), at, rules)
    print_warnings(found.warnings)
    return plan_separately(situations, seconds=seconds)


def _document(found: "Plan") -> dict[str, Any]:
    return {
        "proposals": [
            {
                "order": one.need.order,
                "line": one.need.line,
                **_choice(one),
                "runners_up": [_choice(other) for other in one.runners_up],
            }
            for one in found.proposals
        ],
        "unfilled": [_unfilled(gap) for gap in found.gaps],
        "proof": {**vars(found.proof), "summary": found.proof.summary},
    }


def _choice(proposal: "Proposal") -> dict[str, Any]:
    return {
        "owner": proposal.unit.owner,
        "resource": proposal.unit.code,
        "quantity": proposal.quantity,
        "arrives_at": proposal.arrives_at.isoformat(timespec="seconds"),
        "miles": round(proposal.miles, 1),
        "by_air": proposal.by_air,
        "agreement": proposal.agreement and proposal.agreement.code,
        "substitute": proposal.sent_as._asdict() if proposal.is_substitute else None,
        "cost_hours": round(proposal.cost, 3),
    }


def _unfilled(gap: "Gap") -> dict[str, Any]:
    return {
        "order": gap.need.order,
        "line": gap.need.line,
        "quantity": gap.quantity,
        "reasons": gap.reasons,
        "remedies": [remedy._asdict() for remedy in gap.remedies],
        "late": [_choice(one) for one in gap.late],
    }


def _print(found: "Plan") -> None:
    if found.proposals:
        headings = ["Order", "Line", "Owner", "Resource", "Quantity", "Miles", "Arrives", "Agreement", "Note"]
        print_table(headings, map(_row, found.proposals))
        click.echo()
    if found.gaps:
        rows = ((gap.need.order, gap.need.line, gap.quantity, " ".join(gap.reasons)) for gap in found.gaps)
        print_table(["Order", "Line", "Short", "Why, and what would help"], rows)
        click.echo()
    filled = ", ".join(f"{count:,} {priority}" for priority, count in found.proof.filled.items())
    click.echo(f"Filled {filled}, at a cost of {found.proof.cost:,.1f} hours. {found.proof.summary}")


def _row(one: "Proposal") -> list[Any]:
    from exchange.core.times import show_time

    notes = ["substitute"] * one.is_substitute + ["by air"] * one.by_air
    return [
        *(one.need.order, one.need.line, one.unit.owner, one.unit.code, one.quantity, round(one.miles)),
        show_time(one.arrives_at, one.need.timezone),
        one.agreement.code if one.agreement else "own",
        ", ".join(notes),
    ]
