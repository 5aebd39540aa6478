"""The organization chart and the incident map, as SVG."""

import gzip
import json
import math
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from itertools import accumulate
from typing import Any

from flask import current_app

from exchange.command.forms.layout import Drawing, Values
from exchange.command.organization.titles import STAFF
from exchange.core.distances import KILOMETRES_PER_MILE, distance_unit

WIDTH, HEIGHT = 1000, 560
COLUMNS, BOXES_DOWN, PITCH = 5, 9, 52
MILES_PER_DEGREE = 69.09


def draw_chart(values: Values) -> list[Drawing]:
    """Draw command above a column for its staff and for each section. A long column continues in the next."""
    rows = values["positions"]
    if not rows:
        return []
    heads = [row for row in rows if row["depth"] == 0]
    top = {"title": "Unified Command" if len(heads) > 1 else heads[0]["title"]}
    top["lines"] = textwrap.wrap("; ".join(row["name"] for row in heads), 90, max_lines=2, placeholder="…")
    columns = list(_columns(rows[len(heads) :]))
    pages = [columns[first : first + COLUMNS] for first in range(0, len(columns), COLUMNS)] or [[]]
    shape = {"top": top, "across": WIDTH // COLUMNS, "pitch": PITCH}
    heights = (HEIGHT - PITCH * (BOXES_DOWN - max(map(len, page), default=0)) for page in pages)
    return [
        _render("chart", height, columns=page, **shape) for page, height in zip(pages, heights, strict=True)
    ]


def draw_map(values: Values) -> list[Drawing]:
    """Draw the places over the county lines, numbered as in their table."""
    places = [(number, row) for number, row in enumerate(values["places"], 1) if row["latitude"] is not None]
    if not places:
        return []
    frame = _Frame.around([(row["longitude"], row["latitude"]) for _, row in places])
    marks = [(number, row["name"], *frame.at(row["longitude"], row["latitude"])) for number, row in places]
    arcs, counties = _outlines()
    borders = [
        " ".join("{:.0f},{:.0f}".format(*frame.at(*at)) for at in arc) for arc in arcs if frame.nears(arc)
    ]
    names = [(name, *frame.at(*middle)) for name, middle in counties if frame.shows(*middle)]
    return [_render("map", HEIGHT, marks=marks, borders=borders, counties=names, scale=frame.scale_bar())]


def _columns(rows: Sequence[Values]) -> Iterator[list[Values]]:
    """Split the rows into columns. Each box's `parent` is its supervisor's index within the column."""
    groups: list[list[Values]] = []
    for row in rows:
        joins_staff = groups and row["kind"] in STAFF and groups[-1][0]["kind"] in STAFF
        if row["depth"] == 1 and not joins_staff:
            groups.append([])
        groups[-1].append(row)
    for group in groups:
        column: list[Values] = []
        for row in group:
            if len(column) == BOXES_DOWN:
                yield column
                column = _continued(column, row)
            above = [index for index, box in enumerate(column) if box["depth"] < row["depth"]]
            column.append(row | {"parent": above[-1] if above else None})
        yield column


def _continued(column: Sequence[Values], row: Values) -> list[Values]:
    """Return the start of a new column, which repeats the supervisors of `row`."""
    line = {box["depth"]: box for box in column if box["depth"] < row["depth"]}
    return [
        box | {"name": "(continued)", "parent": at - 1 if at else None}
        for at, box in enumerate(line.values())
    ]


@dataclass(frozen=True)
class _Frame:
    """A flat view around one point, with `scale` pixels to a degree of latitude."""

    longitude: float
    latitude: float
    scale: float

    @classmethod
    def around(cls, points: Sequence[tuple[float, float]]) -> "_Frame":
        (west, east), (south, north) = ((min(axis), max(axis)) for axis in zip(*points, strict=True))
        middle = (south + north) / 2
        wide = (east - west) * math.cos(math.radians(middle)) * HEIGHT / WIDTH
        return cls((west + east) / 2, middle, HEIGHT / max(1.6 * (north - south), 1.8 * wide, 0.4))

    def at(self, longitude: float, latitude: float) -> tuple[float, float]:
        east = (longitude - self.longitude) * math.cos(math.radians(self.latitude))
        x, y = WIDTH / 2 + east * self.scale, HEIGHT / 2 - (latitude - self.latitude) * self.scale
        return round(x, 1), round(y, 1)

    def shows(self, longitude: float, latitude: float) -> bool:
        x, y = self.at(longitude, latitude)
        return 50 < x < WIDTH - 50 and 20 < y < HEIGHT - 20

    def nears(self, arc: Sequence[tuple[float, float]]) -> bool:
        reach = 1 + 2 * WIDTH / self.scale
        return abs(arc[0][1] - self.latitude) < reach and abs(arc[0][0] - self.longitude) < reach

    def scale_bar(self) -> tuple[str, float]:
        """Return the label of a round distance, and its length in pixels."""
        unit = distance_unit()
        pixels = self.scale / MILES_PER_DEGREE / (KILOMETRES_PER_MILE if unit == "km" else 1)
        length = max((one for one in (5, 10, 20, 50, 100, 500) if one * pixels < WIDTH / 4), default=2)
        return f"{length} {unit}", round(length * pixels)


@cache
def _outlines() -> tuple[list[list[tuple[float, float]]], list[tuple[str, tuple[float, float]]]]:
    """Return the arcs of the map's TopoJSON in degrees, and each county's name and middle."""
    packed = (files("exchange.ui.maps") / "data/counties-10m.json.gz").read_bytes()
    topology = json.loads(gzip.decompress(packed))
    (wide, high), (west, south) = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = []
    for steps in topology["arcs"]:
        xs, ys = map(accumulate, zip(*steps, strict=True))
        arcs.append([(west + x * wide, south + y * high) for x, y in zip(xs, ys, strict=True)])
    counties = []
    for county in topology["objects"]["counties"]["geometries"]:
        polygons = [county["arcs"]] if county["type"] == "Polygon" else county.get("arcs", ())
        rings = [polygon[0] for polygon in polygons]
        if points := [at for index in max(rings, key=len, default=()) for at in arcs[max(index, ~index)]]:
            x, y = ((min(axis) + max(axis)) / 2 for axis in zip(*points, strict=True))
            counties.append((county["properties"]["name"], (x, y)))
    return arcs, counties


def _render(name: str, height: int, **context: Any) -> Drawing:
    template = current_app.jinja_env.get_template(f"command/{name}.svg")
    return Drawing(template.render(width=WIDTH, height=height, **context), height / HEIGHT)
