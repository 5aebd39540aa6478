"""The board's map: where the needs are, and the moves that would meet them."""

from collections import Counter

from exchange.core.words import count_of
from exchange.incidents.urls import incident_url
from exchange.orders.planning.board.overview import Overview, ProposedSource
from exchange.ui.maps import Map, Marker, Route

MOST_ROUTES = 400


def map_of(overview: Overview) -> Map:
    """A route for each place and incident. On a crowded board, those that carry the most."""
    moving: Counter[tuple[ProposedSource, int]] = Counter()
    short: Counter[int] = Counter()
    for line in overview.lines:
        if outcome := overview.outcomes.get(line.id):
            short[line.incident_id] += outcome.short
            for move in outcome.moves:
                moving[overview.sources[move.resource_id]._replace(name=""), line.incident_id] += (
                    move.quantity
                )
    markers, routes = _needs(overview, short), []
    for (source, incident_id), count in moving.most_common(MOST_ROUTES):
        incident = overview.incidents[incident_id]
        if source.point and incident.point and source.point != incident.point:
            detail = f"{count_of(count, 'unit')} for {incident}"
            markers.append(Marker(source.point, source.owner, detail))
            routes.append(Route(source.point, incident.point, f"{source.owner}: {detail}"))
    return Map(
        "Needs and proposed moves",
        markers,
        routes,
        legend=[("bad", "Incident left short"), ("warning", "Other incident"), ("active", "Proposed move")],
    )


def _needs(overview: Overview, short: Counter[int]) -> list[Marker]:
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
