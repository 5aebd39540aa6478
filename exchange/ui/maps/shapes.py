"""What a map shows, as data. `maps/map.html` draws it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from flask import current_app, url_for

from exchange.core.places import Point

Tone: TypeAlias = Literal["active", "good", "warning", "bad", "neutral"]


@dataclass(frozen=True)
class Marker:
    """Markers at one point are drawn as one, with their count. A `pinned` label is always shown."""

    point: Point
    label: str
    detail: str = ""
    url: str | None = None
    tone: Tone = "active"
    pinned: bool = False


@dataclass(frozen=True)
class Route:
    start: Point
    end: Point
    label: str = ""
    tone: Tone = "active"


@dataclass(frozen=True)
class Map:
    """`legend` says in words what each tone means."""

    label: str
    markers: Sequence[Marker] = ()
    routes: Sequence[Route] = ()
    legend: Sequence[tuple[Tone, str]] = ()

    @property
    def drawing(self) -> dict[str, Any]:
        """Everything that the page's script needs."""
        options = current_app.extensions["settings"].options
        return {
            "markers": [vars(marker) for marker in self.markers],
            "routes": [vars(route) for route in self.routes],
            "outlines": url_for("maps.outlines"),
            "tiles": options.get("TILE_URL"),
            "credit": options.get("TILE_CREDIT", ""),
        }
