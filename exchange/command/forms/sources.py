"""How the records fill the boxes of the plan's forms."""

from collections.abc import Iterable
from typing import Any

from exchange.command.facts import ASSIGNMENT_LIST, Facts
from exchange.command.forms.layout import Copy, Values
from exchange.command.organization.chart import ChartNode
from exchange.command.organization.titles import OPERATIONS, PositionKind
from exchange.command.planning.allocation import AssignableUnit, Requirement
from exchange.core.places import Point, to_usng
from exchange.core.times import show_time
from exchange.core.words import label_for
from exchange.incidents.places import places_of


def assignment_lists(facts: Facts) -> list[Copy]:
    assignments = facts.worksheet.assignments
    return [Copy(facts, facts.paper(ASSIGNMENT_LIST, one.position.id), one) for one in assignments]


def chart(copy: Copy) -> list[Values]:
    return [_position(node) for node in copy.facts.chart]


def part_of_chart(copy: Copy, part: str) -> list[Values]:
    """Return the positions in one `part` of the chart: a section's name, `command` or `agencies`."""

    def part_of(node: ChartNode) -> str:
        top = node.position.chain[-1]
        if node.position.kind is PositionKind.AGENCY_REPRESENTATIVE:
            return "agencies"
        return top.name if top.kind is PositionKind.SECTION else "command"

    return [_position(node) for node in copy.facts.chart if part_of(node) == part]


def contacts(copy: Copy) -> list[Values]:
    held = (_position(node) for node in copy.facts.chart if node.position.holder)
    return sorted(held, key=lambda row: row["name"])


def supervisors(copy: Copy) -> list[Values]:
    """Return the positions above an assignment's units, from the Operations Section Chief down."""
    chain = set(copy.subject.position.chain)
    above = (node for node in copy.facts.chart if node.position in chain or node.position.name == OPERATIONS)
    return [_position(node) for node in above]


def assigned_units(copy: Copy) -> list[Values]:
    zone = copy.facts.incident.timezone
    return [resource(unit) | {"notes": _arrival(unit, zone)} for unit in copy.subject.units]


def resource(unit: AssignableUnit) -> Values:
    title = f"{unit.quantity:,} × {unit.title}" if unit.quantity > 1 else unit.title
    return vars(unit) | {"title": title, "people": unit.people or None}


def channels_of_assignment(copy: Copy) -> list[Values]:
    """Return the radio plan's channels that name this position or one above it, or that name nobody."""
    names = {one.name.casefold() for one in copy.subject.position.chain} | {"", "all"}
    channels = copy.facts.content("ics-205").get("channels", ())
    return [
        row for row in channels if names & {one.strip().casefold() for one in row["assignment"].split(",")}
    ]


def worksheet_rows(copy: Copy) -> list[Values]:
    rows = []
    for assignment in copy.facts.worksheet.assignments:
        about = {"branch": assignment.branch and assignment.branch.name, "division": assignment.position.name}
        figures = counted(assignment.requirements) or [{}]
        arrival = assignment.arrival_time
        rows += [
            {**assignment.content, **about, "arrival_time": arrival, **figures[0]},
            *(about | more for more in figures[1:]),
        ]
    return rows


def counted(requirements: Iterable[Requirement]) -> list[Values]:
    return [vars(row) | {"need": row.need} for row in requirements]


def places(copy: Copy) -> list[Values]:
    rows = []
    for incident in copy.facts.incidents:
        rows.append(_place(incident.name, "Incident", "", incident.point))
        rows += [_place(one.name, label_for(one.kind), one.address, one.point) for one in places_of(incident)]
    return [row | {"number": number} for number, row in enumerate(rows, 1)]


def _place(name: str, kind: str, address: str, point: Point | None) -> dict[str, Any]:
    where = {**point._asdict(), "grid": to_usng(point)} if point else {"latitude": None, "longitude": None}
    return {"name": name, "kind": kind, "address": address, **where}


def _position(node: ChartNode) -> Values:
    position = node.position
    box = {"title": position.title, "kind": position.kind, "depth": node.depth}
    holder = {"name": node.who, "agency": position.agency, "contact": position.contact}
    return box | holder | {"is_filled": bool(position.holder)}


def _arrival(unit: AssignableUnit, zone: str) -> str:
    if unit.ready_at is None:
        return "Out of service" if unit.is_here else "Overdue"
    return "" if unit.is_here else f"Due {show_time(unit.ready_at, zone)}"
