"""Checking that teams' members exist, and that nothing contains itself."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Any, TypeVar

from exchange.sheets.problems import Problems, quoted

Node = TypeVar("Node", bound=Hashable)


def check_teams(
    members: Mapping[tuple[Any, str], Sequence[str]], rows: Mapping[tuple[Any, str], int], problems: Problems
) -> None:
    """`members` has every resource by its owner and ID, and `rows` the teams that the file lists."""
    for (owner, code), row in rows.items():
        for member in members[owner, code]:
            if (owner, member) not in members:
                problems.error(f"The owner has no resource {quoted(member)}.", row, "members")
    teams = {key: [(key[0], code) for code in codes] for key, codes in members.items() if codes}
    in_order(teams, rows, "members", problems)


def in_order(
    depends_on: Mapping[Node, Collection[Node]], rows: Mapping[Node, int], column: str, problems: Problems
) -> list[Node]:
    """Return the nodes, each after those it depends on. For a loop, report its rows and return none."""
    try:
        return list(TopologicalSorter(depends_on).static_order())
    except CycleError as error:
        for key in error.args[1]:
            problems.error("These rows refer to each other in a loop.", rows.get(key), column)
        return []
