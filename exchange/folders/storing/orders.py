"""Orders, a line to a row."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

from sqlalchemy.orm import selectinload

from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.core.errors import Invalid
from exchange.core.roles import Permission
from exchange.core.times import to_local
from exchange.folders.rows import place_times
from exchange.folders.storing.incidents import incidents_of
from exchange.folders.storing.table import FolderTable, TableWriter, pick
from exchange.folders.tables import write_minimums
from exchange.incidents.models import Incident
from exchange.orders.lines import add_line, amend_line
from exchange.orders.models import Line, LineState, Order, OrderState
from exchange.orders.orders import place_order
from exchange.orders.vocabulary import Priority
from exchange.sheets.problems import quoted
from exchange.sheets.progress import counted
from exchange.sheets.records import Row

_TIMES = ("needed_by", "until")
_DETAILS = ("type", "quantity", "minimum", "priority", "substitutes", "minimums", *_TIMES)


class OrdersTable(FolderTable):
    name, title, noun = "orders", "Orders", "order line"
    permission, home = Permission.ORDER, "orders.list_orders"

    def store_rows(self, rows: list[Row], writer: TableWriter) -> None:
        incidents, stored = _by_number_or_name(incidents_of(writer.actor)), _orders_of(writer.actor)
        lines_of: dict[str, list[Row]] = defaultdict(list)
        for row in rows:
            with writer.at(row):
                earlier = lines_of.get(row["order"])
                _attach(row, incidents, earlier[0]["incident"] if earlier else None, stored.get(row["order"]))
                lines_of[row["order"]].append(row)
        for code, lines in counted(list(lines_of.items()), writer.run.progress):
            if code in stored:
                self._amend(stored[code], lines, writer)
            else:
                self._place(code, incidents[lines[0]["incident"]], lines, writer)

    def exported(self, actor: Actor) -> Iterable[dict[str, Any]]:
        """Yield a row for each line. A line that is described only in words has no definition and no row."""
        for order in _orders_of(actor).values():
            for line in order.lines if order.state is not OrderState.CANCELLED else ():
                if line.definition and line.state is not LineState.CANCELLED:
                    yield _exported(line)

    def _place(self, code: str, incident: Incident, rows: list[Row], writer: TableWriter) -> None:
        priority = min((row["priority"] for row in rows), key=list(Priority).index)
        with writer.at(*rows):
            place_order(
                writer.actor, code=code, incident_id=incident.id, priority=priority, lines=[*map(_line, rows)]
            )
            for row in rows:
                writer.added(row)

    def _amend(self, order: Order, rows: list[Row], writer: TableWriter) -> None:
        lines = {line.code: line for line in order.lines}
        for row in rows:
            with writer.at(row):
                if (line := lines.get(row["line"])) is None:
                    add_line(order, writer.actor, **_line(row))
                    writer.added(row)
                elif differing := writer.differences(row, line.number, _as_row(line)):
                    amend_line(line, writer.actor, **differing | pick(row.values, "definition", "type"))


def _attach(row: Row, incidents: dict[str, Incident], earlier: str | None, order: Order | None) -> None:
    """Name a row's incident by its number, and put its times in that incident's zone."""
    incident = incidents.get(row["incident"])
    if incident is None:
        raise Invalid(
            f"You have no incident with the code or name {quoted(row['incident'])}.", field="incident"
        )
    if (order.incident.number if order else earlier) not in (None, incident.number):
        raise Invalid(f"Order {row['order']} is already for another incident.", field="incident")
    place_times(row, lambda: incident.timezone)
    row.values.update(
        {name: to_local(row[name], incident.timezone) for name in _TIMES}, incident=incident.number
    )


def _by_number_or_name(incidents: list[Incident]) -> dict[str, Incident]:
    names = Counter(incident.name for incident in incidents)
    named = {incident.name: incident for incident in incidents if names[incident.name] == 1}
    return named | {incident.number: incident for incident in incidents}


def _orders_of(actor: Actor) -> dict[str, Order]:
    seen = visible(Order, actor).options(selectinload(Order.lines)).order_by(Order.id)
    own = seen if actor.is_system else seen.where(actor.oversees(Order.requester_id))
    return {order.number: order for order in db.session.scalars(own)}


def _line(row: Row) -> dict[str, Any]:
    return {"code": row["line"], **pick(row.values, "definition", *_DETAILS)}


def _as_row(line: Line) -> dict[str, Any]:
    zone = line.order.incident.timezone
    times = {name: to_local(getattr(line, name), zone).replace(microsecond=0) for name in _TIMES}
    details = {name: getattr(line, name) for name in _DETAILS}
    return details | times | {"definition": line.definition and line.definition.code}


def _exported(line: Line) -> dict[str, Any]:
    described = _as_row(line)
    return described | {
        "order": line.order.number,
        "line": line.code,
        "incident": line.order.incident.number,
        "minimums": write_minimums(line.minimums),
        **{name: described[name].isoformat() for name in _TIMES},
    }
