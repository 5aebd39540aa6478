"""Points on the earth, distances between them, and finding them by name without a network."""

import math
import re
import unicodedata
from collections import defaultdict
from contextlib import suppress
from functools import cache, partial
from statistics import median
from typing import Any, NamedTuple

from exchange.core import provinces
from exchange.core.errors import Invalid
from exchange.core.states import STATES

EARTH_RADIUS_MILES = 3958.8

_USNG = re.compile(r"([0-9]{1,2}[C-HJ-NP-X][A-HJ-NP-Z]{2}|[ABYZ][A-HJ-NP-Z]{2})((?:[0-9]{2}){1,5})")
_BANDS = "CDEFGHJKLMNPQRSTUVWX"  # of eight degrees each, from the south
_METRE_IN_DEGREES = 1e-5
_SHORT_FORMS = {"st": "saint", "ste": "sainte", "ft": "fort", "mt": "mount", "co": "county"}
_COUNTY_KINDS = ("", "county", "parish", "borough", "municipio", "municipality", "censusarea", "city")


class Point(NamedTuple):
    latitude: float
    longitude: float


def point_at(latitude: float | None, longitude: float | None) -> Point | None:
    return None if latitude is None or longitude is None else Point(latitude, longitude)


def great_circle_miles(start: Point, end: Point) -> float:
    lat1, lon1, lat2, lon2 = map(math.radians, (*start, *end))
    half = (
        math.sin((lat2 - lat1) / 2) ** 2 + math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    )
    return 2 * EARTH_RADIUS_MILES * math.asin(min(1.0, math.sqrt(half)))


def resolve_point(
    latitude: float | None, longitude: float | None, place: str | None, state_code: str
) -> Point | None:
    """Return the input's coordinates if it has them, and otherwise those of its named place."""
    if (latitude is None) != (longitude is None):
        missing = "latitude" if latitude is None else "longitude"
        raise Invalid("Give both latitude and longitude, or neither.", field=missing)
    point = point_at(latitude, longitude)
    if point or not place:
        return point
    if point := find_place(place, state_code):
        return point
    raise Invalid(
        f"No city, county or ZIP code “{place}” is known in {STATES[state_code].name}. "
        "Check the spelling, or give latitude and longitude.",
        field="place",
    )


def find_place(text: str, state_code: str) -> Point | None:
    """The middle of a ZIP code, city or county within a state, or the point of a grid reference."""
    if is_usng(text):
        with suppress(ValueError):
            return from_usng(text)
    state = f"{state_code}|{STATES[state_code].name}"
    name = re.sub(rf",\s*({state})\.?$", "", text.strip(), flags=re.IGNORECASE)
    if name.isdigit():
        return _middles(state_code, "zip_code").get(name.zfill(5))
    return find_city(name, state_code) or find_county(name, state_code)


def find_zip(code: str) -> Point | None:
    """The middle of a five-digit ZIP code."""
    import zipcodes

    return next((_centre(area) for area in zipcodes.matching(code) if float(area["lat"] or 0)), None)


def find_city(name: str, state_code: str) -> Point | None:
    key = _place_key(name)
    return _middles(state_code, "city").get(key) or _middles(state_code, "acceptable_cities").get(key)


def find_county(name: str, state_code: str) -> Point | None:
    counties, key = _middles(state_code, "county"), _place_key(name)
    return next((counties[key + kind] for kind in _COUNTY_KINDS if key + kind in counties), None)


def is_usng(text: str) -> bool:
    """Whether text has the shape of a US National Grid reference."""
    return _USNG.fullmatch("".join(text.split()).upper()) is not None


def to_usng(point: Point) -> str:
    """The US National Grid reference of a point, to the metre: `18S UJ 23486 06483`."""
    grid = _converter().toMGRS(*point)
    return f"{grid[:-12].lstrip('0')} {grid[-12:-10]} {grid[-10:-5]} {grid[-5:]}"


def from_usng(text: str) -> Point:
    """The middle of the square that a reference names, however it is spaced. Raises `ValueError`."""
    from mgrs.core import MGRSError

    if found := _USNG.fullmatch("".join(text.split()).upper()):
        square, digits = found[1].zfill(5) if found[1][0].isdigit() else found[1], found[2]
        halves = (digits[: len(digits) // 2], digits[len(digits) // 2 :])
        with suppress(MGRSError, RuntimeWarning):
            latitude, longitude = _converter().toLatLon(
                square + "".join(f"{half}50000"[:5] for half in halves)
            )
            if _is_in_band(latitude, square[-3]):
                return Point(round(latitude, 7), round(longitude, 7))
    raise ValueError(f"“{text[:60]}” is not a US National Grid reference like 18S UJ 2348 0648.")


def _is_in_band(latitude: float, band: str) -> bool:
    """The converter only warns of a square that lies outside its band, which means a mistyped letter."""
    if band not in _BANDS:
        return True  # the poles have no bands
    south = -80 + 8 * _BANDS.index(band)
    lowest, highest = -80.5 if band == "C" else south, 84.5 if band == "X" else south + 8
    return lowest - _METRE_IN_DEGREES <= latitude <= highest + _METRE_IN_DEGREES


def timezone_at(point: Point | None, state_code: str) -> str:
    """Return the time zone of the state's nearest ZIP code, since many states span two zones."""
    if point and (zone := provinces.zone_at(state_code, *point)):
        return zone
    if point and state_code in _SPLIT_STATES:
        abreast = (centre for centre in _zones(state_code) if abs(centre.latitude - point.latitude) < 1)
        nearest = min(abreast, key=partial(great_circle_miles, point), default=None)
        if nearest and great_circle_miles(point, nearest) <= _ZONE_MILES:
            return _zones(state_code)[nearest]
    return STATES[state_code].timezone


_SPLIT_STATES = {"AK", "AZ", "FL", "ID", "IN", "KS", "KY", "MI", "ND", "NE", "NV", "OR", "SD", "TN", "TX"}
_ZONE_MILES = 60  # less than a degree of latitude


@cache
def _zones(state_code: str) -> dict[Point, str]:
    """Map the middle of each ZIP code to its time zone. Where several share a middle, the first wins."""
    import zipcodes

    zones: dict[Point, str] = {}
    for area in zipcodes.filter_by(state=state_code):
        if area["timezone"] and float(area["lat"] or 0):
            zones.setdefault(_centre(area), area["timezone"])
    return zones


def _centre(area: dict[str, Any]) -> Point:
    return Point(float(area["lat"]), float(area["long"]))


@cache
def _middles(state_code: str, column: str) -> dict[str, Point]:
    """The middle of each named place in a state: the median of its ZIP codes' middles."""
    if state_code in provinces.PROVINCES:
        return {_place_key(name): Point(*at) for name, at in provinces.cities_of(state_code).items()}
    import zipcodes

    points = defaultdict(list)
    for area in zipcodes.filter_by(state=state_code):
        names = area[column] if isinstance(area[column], list) else [area[column] or ""]
        for name in filter(None, names) if float(area["lat"] or 0) else ():
            points[_place_key(name)].append(_centre(area))
    return {
        name: Point(*(round(median(axis), 5) for axis in zip(*found, strict=True)))
        for name, found in points.items()
    }


def _place_key(name: str) -> str:
    """`St. Mary's Co.` and `Saint Marys County` are one place, and so are `Doña Ana` and `Dona Ana`."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    words = re.findall(r"[a-z0-9]+", re.sub(r"^(city|town|village) of ", "", plain))
    return "".join(_SHORT_FORMS.get(word, word) for word in words)


@cache
def _converter() -> Any:
    from mgrs import MGRS

    return MGRS()
