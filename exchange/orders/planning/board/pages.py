"""The coordinator's board with its map, and the pages for ranking incidents."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from flask import redirect, render_template, url_for
from sqlalchemy import select

from exchange.core.database import db
from exchange.core.guards import actor, find, requires
from exchange.core.id_lists import id_list
from exchange.core.places import Point
from exchange.core.roles import Permission
from exchange.core.words import count_of
from exchange.incidents.models import Incident, IncidentState
from exchange.incidents.ranking import latest_rankings
from exchange.incidents.urls import incident_url
from exchange.orders.models import Line, Order
from exchange.orders.planning.board import plans, sending, trials
from exchange.orders.planning.board.models import Outcome, RankingTrial
from exchange.orders.planning.board.overview import Overview, board_lines
from exchange.orders.planning.board.schemas import RankingInput, SendingInput
from exchange.orders.vocabulary import Priority
from exchange.typing.models import Definition
from exchange.ui.forms import Form, form_page
from exchange.ui.maps import Map, Marker, Route
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint
from exchange.ui.tables import Column, Filter, Table, table_page

pages = page_blueprint("board", __name__, static_folder="static", static_url_path="/static/board")

MOST_ROUTES = 400


@pages.get("/board")
@requires(Permission.ROUTE)
def show_board() -> Page:
    overview = Overview(actor())
    short = [line_id for line_id, outcome in overview.outcomes.items() if outcome.short]
    incidents = {str(key): (one.name, Order.incident_id == key) for key, one in overview.incidents.items()}
    table = Table(
        board_lines(actor()).outerjoin(Line.definition),
        _columns(overview),
        search=[Order.number, Incident.name, Definition.name, Line.capability],
        filters=[
            Filter.by("priority", "Priority", Line.priority, Priority),
            Filter("incident", "Incident", incidents),
            Filter("plan", "Plan", {"short": ("Left short", Line.id.in_(id_list(short)))}),
        ],
    )
    return table_page(table, "Board", template="board/board.html", board=overview, map=_map(overview))


@pages.post("/board/plan")
@requires(Permission.ROUTE)
def plan_again() -> Page:
    plans.plan_again()
    return redirect(url_for(".show_board"), 303)


@pages.post("/board/requests")
@requires(Permission.ROUTE)
def send_plan() -> Page:
    sent, skipped, left = sending.send_plan(actor(), **Form(SendingInput()).load())
    message = f"Sent {count_of(sent, 'request')}."
    message += f" Left out {skipped:,}, already sent or no longer allowed." if skipped else ""
    message += f" The other {left:,} will be in the next plan." if left else ""
    return done(message, url_for(".show_board"))


@pages.route("/board/ranking", methods=FORM_METHODS)
@requires(Permission.ROUTE)
def rank() -> Page:
    live = select(Incident).where(
        actor().oversees(Incident.requester_id), Incident.state == IncidentState.OPEN
    )
    incidents = db.session.scalars(live.order_by(Incident.rank.is_(None), Incident.rank, Incident.name)).all()
    rows = [{"incident_id": incident.id, "rank": incident.rank} for incident in incidents]

    def preview(data: dict[str, Any]) -> Page:
        return redirect(url_for(".show_trial", trial_id=trials.try_ranking(actor(), **data).id), 303)

    return form_page(
        Form(RankingInput(), initial={"ranks": rows}),
        preview,
        template="board/ranking.html",
        incidents={str(incident.id): incident for incident in incidents},
        rankings=latest_rankings([incident.id for incident in incidents]),
    )


@pages.get("/board/rankings/<int:trial_id>")
@requires(Permission.ROUTE)
def show_trial(trial_id: int) -> Page:
    trial = find(RankingTrial, trial_id)
    ranked = select(Incident).where(Incident.id.in_([one["incident_id"] for one in trial.ranks]))
    incidents = {incident.id: incident for incident in db.session.scalars(ranked)}
    effects = trials.effects_of(trial, actor())
    return render_template("board/trial.html", trial=trial, incidents=incidents, effects=effects)


@pages.post("/board/rankings/<int:trial_id>/apply")
@requires(Permission.ROUTE)
def apply_trial(trial_id: int) -> Page:
    trials.apply_trial(find(RankingTrial, trial_id), actor())
    return done("The ranking is applied, and the board is being planned again.", url_for(".show_board"))


def _columns(overview: Overview) -> list[Column]:
    """Return the columns of the export. The page shows the same facts more compactly."""

    def planned(fact: Callable[[Outcome], object]) -> Callable[[Line], object]:
        return lambda line: fact(overview.outcomes[line.id]) if line.id in overview.outcomes else None

    return [
        Column("Request", lambda line: line.number),
        Column("Priority", lambda line: line.priority, "status"),
        Column("Need", lambda line: line.title),
        Column("Incident", lambda line: line.order.incident.name),
        Column("Rank", lambda line: line.order.incident.rank, "number"),
        Column(
            "Needed by", lambda line: line.needed_by, "time", zone=lambda line: line.order.incident.timezone
        ),
        Column("Asked", lambda line: line.quantity, "number"),
        Column("Offered", lambda line: line.offered, "number"),
        Column("Committed", lambda line: line.committed, "number"),
        Column("On scene", lambda line: line.on_scene, "number"),
        Column("Next move", lambda line: line.next_move and str(line.next_move)),
        Column("Proposed", planned(lambda outcome: outcome.proposed), "number"),
        Column("Short", planned(lambda outcome: outcome.short), "number"),
        Column("Why", planned(lambda outcome: " ".join(outcome.reasons))),
    ]


def _map(overview: Overview) -> Map:
    """Draw a route from each source to each incident. A crowded board gets only the busiest routes."""
    moving: Counter[tuple[str, Point | None, int]] = Counter()
    short: Counter[int] = Counter()
    for line in overview.lines:
        if outcome := overview.outcomes.get(line.id):
            short[line.incident_id] += outcome.short
            for move in outcome.moves:
                _, owner, point = overview.sources[move.resource_id]
                moving[owner, point, line.incident_id] += move.quantity
    markers, routes = _incident_markers(overview, short), []
    for (owner, point, incident_id), count in moving.most_common(MOST_ROUTES):
        incident = overview.incidents[incident_id]
        if point and incident.point and point != incident.point:
            detail = f"{count_of(count, 'unit')} for {incident}"
            markers.append(Marker(point, owner, detail))
            routes.append(Route(point, incident.point, f"{owner}: {detail}"))
    return Map(
        "Needs and proposed moves",
        markers,
        routes,
        legend=[("bad", "Incident left short"), ("warning", "Other incident"), ("active", "Proposed move")],
    )


def _incident_markers(overview: Overview, short: Counter[int]) -> list[Marker]:
    lines = Counter(line.incident_id for line in overview.lines)
    return [
        Marker(
            incident.point,
            incident.name,
            count_of(lines[key], "open line") + (f", {short[key]:,} short" if short[key] else ""),
            incident_url(incident),
            "bad" if short[key] else "warning",
        )
        for key, incident in overview.incidents.items()
        if incident.point
    ]
