"""Tables, JSON and progress for the terminal."""

import json
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

import click

from exchange.sheets.progress import Progress

_BAR_WIDTH = 30
_QUIET_SECONDS = 0.5


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    grid = [list(header), *([printable(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    click.echo("\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in grid))


def print_json(document: Any) -> None:
    click.echo(
        json.dumps(document, default=lambda one: float(one) if isinstance(one, Decimal) else one.isoformat())
    )


def printable(cell: Any) -> str:
    """Replace control characters, and any that the terminal's encoding lacks."""
    text = "" if cell is None else "".join(c if c.isprintable() else " " for c in str(cell))
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "replace").decode(encoding)


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """A bar on standard error, drawn only on a terminal and only once the work has taken a while."""
    shown_from = time.monotonic() + _QUIET_SECONDS

    def write(line: str) -> None:
        if sys.stderr.isatty() and time.monotonic() >= shown_from:
            click.echo(f"\r{line}\x1b[K", nl=False, err=True)

    try:
        yield lambda share: write(f"{label} [{'#' * round(share * _BAR_WIDTH):-<{_BAR_WIDTH}}] {share:4.0%}")
    finally:
        write("")


def print_warnings(warnings: Iterable[str]) -> None:
    """Print to standard error, so that a command's own output can be piped."""
    for warning in warnings:
        click.echo(printable(f"Warning: {warning}"), err=True)
