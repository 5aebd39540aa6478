"""Coordinates as they are written, and the slips that put a fire station in the wrong ocean."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache

from exchange.core.places import Point
from exchange.sheets.problems import quoted
from exchange.sheets.projections import from_utm, from_web_mercator

UNKNOWN_GRID = (
    "These coordinates are in a grid that cannot be read, such as State Plane, so they were not used. "
    "Export them as latitude and longitude or, if they are UTM, add a column utm_zone."
)

# South, north, west and east of the lower 48, southern Canada, Alaska, the Aleutians, Hawaii, territories.
_REGIONS = (
    (24, 49.5, -125, -66.5),
    (42, 62, -141, -52),
    (51, 72, -180, -129),
    (51, 54, 172, 180),
    (18.5, 22.5, -161, -154.5),
    (17.5, 18.7, -68, -64.4),
    (13, 21, 144.5, 146.2),
    (-14.7, -11, -171.2, -168),
)
_PART = r"([0-9]{1,9}(?:[.,][0-9]+)?(?:e[-+]?[0-9]{1,2})?)"
_AXIS = re.compile(
    rf"([-+(nsew]?) ?{_PART}(?:(?:[°od:] ?| ){_PART}(?:(?:['′’m:] ?| ){_PART})?)?[°'′’\"”]* ?([-)nsew]?)",
    re.IGNORECASE,
)
_DECIMAL = r"[-+]?[0-9]{1,9}\.[0-9]+"
_AXIS_VALUE = r"[-+]?[0-9]{1,9}(?:\.[0-9]+)?"
_WELL_KNOWN = re.compile(
    rf"(?:point ?z? ?\(|\"coordinates\": ?\[) ?({_AXIS_VALUE})(?:, ?| )({_AXIS_VALUE})", re.IGNORECASE
)
_PAIR = re.compile(rf"(?<![\w.-])({_DECIMAL}°? ?[NS]?)(?: ?[,;/] ?| )({_DECIMAL}°?(?: ?[EW]\b)?)")
_LETTERED_PAIR = re.compile(r"([0-9][0-9.°'′’\"” ]{1,24}[NS])[, ]+([0-9][0-9.°'′’\"” ]{1,24}[EW])\b")
_IN_THOUSANDS = re.compile(r"(-?[0-9]{1,3}([,. ])[0-9]{3}(?:\2[0-9]{3})?)(?:(?!\2)[,.]([0-9]+))?")
_UTM_ZONE = re.compile(r"(?:utm)? ?(?:zone)? ?([0-9]{1,2})(?:\.0)? ?(?:[c-x]|north|south)?", re.IGNORECASE)
_UTM = re.compile(r"(.{1,14}?)[ ,]+([0-9]{6,7}(?:\.[0-9]+)?) ?m?E?[ ,]+([0-9]{7}(?:\.[0-9]+)?) ?m?N?")
_SOUTHERN_ORIGIN = 10_000_000


def read_axis(text: str) -> float:
    """Degrees like `-78.68`, `78.68 W` or `78°40'48"W`, or a projection's metres."""
    plain = unicodedata.normalize("NFKC", text[:60]).replace("\N{MINUS SIGN}", "-")
    if grouped := _IN_THOUSANDS.fullmatch(plain):
        metres = float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
        if grouped[3] or abs(metres) > 181_000:  # else it is degrees to three places
            return metres
    if found := _AXIS.fullmatch(plain):
        degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in found.groups()[1:4])
        if minutes < 60 and seconds < 60:
            sign = -1 if set((found[1] + found[5]).lower()) & set("-(sw") else 1
            return sign * (degrees + minutes / 60 + seconds / 3600)
    raise ValueError(f"{quoted(text)} is not a coordinate like 35.795 or -78.68.")


def within(limit: int) -> Callable[[str], float]:
    def read(text: str) -> float:
        if abs(degrees := read_axis(text)) > limit:
            raise ValueError(f"{quoted(text)} is not between -{limit} and {limit} degrees.")
        return degrees

    return read


def find_pair(text: str) -> tuple[float, float] | None:
    """A latitude and a longitude anywhere in a cell, such as below an address or as `POINT (x y)`."""
    if found := _WELL_KNOWN.search(text[:1000]):
        return float(found[2]), float(found[1])
    if found := _PAIR.search(text[:1000]) or _LETTERED_PAIR.search(text[:1000]):
        return read_axis(found[1].strip()), read_axis(found[2].strip())
    return None


def read_pair(text: str) -> tuple[float, float] | tuple[()]:
    """Read two coordinates. A cell with none reads as empty, since some cells hold only an address."""
    return find_pair(text) or ()


def read_utm_zone(text: str) -> int:
    """Read a UTM zone's number. The letter is ignored: in `17S` it may be a band or the hemisphere."""
    if (found := _UTM_ZONE.fullmatch(text)) and 1 <= int(found[1]) <= 60:
        return int(found[1])
    raise ValueError(f"{quoted(text)} is not a UTM zone like 17 or 17N.")


def read_utm(text: str) -> tuple[int, float, float]:
    """A zone, an easting and a northing in one cell."""
    if found := _UTM.fullmatch(text):
        return read_utm_zone(found[1]), float(found[2]), float(found[3])
    raise ValueError(f"{quoted(text)} is not a UTM reference like 17S 713500 3964000.")


@lru_cache(maxsize=8192)
def settle_utm(zone: int, easting: float, northing: float) -> tuple[Point | None, str | None]:
    """Like `settle`, for UTM. The hemisphere is whichever puts the point in the country."""
    if 100_000 <= easting <= 900_000 and 0 < northing < _SOUTHERN_ORIGIN:
        for origin in (0, _SOUTHERN_ORIGIN):
            if _in_the_country(*(pair := from_utm(zone, easting, northing - origin))):
                return _point(*pair), None
    return (
        None,
        f"These are not UTM metres of a place in the US or Canada in zone {zone}, so they were not used.",
    )


@lru_cache(maxsize=8192)
def settle(latitude: float, longitude: float) -> tuple[Point | None, str | None]:
    """Return the point that a pair means and any warning for its owner, or raise `ValueError`."""
    if _in_the_country(latitude, longitude):
        return _point(latitude, longitude), None
    if latitude == longitude == 0:
        return None, "Coordinates of 0, 0 were read as blank."
    if is_projected(latitude, longitude):
        return _projected(latitude, longitude)
    for pair, slip in (
        ((longitude, latitude), "Latitude and longitude are swapped, and were read the other way round."),
        ((latitude, -longitude), "The longitude lacks its minus sign, and was read as west."),
        ((longitude, -latitude), "Latitude and longitude are swapped and unsigned, and were put right."),
    ):
        if _in_the_country(*pair):
            return _point(*pair), slip
    if abs(latitude) > 90 or abs(longitude) > 180:
        raise ValueError("A latitude must be between -90 and 90, and a longitude between -180 and 180.")
    return _point(latitude, longitude), "These coordinates are outside the US and Canada. Check them."


def is_projected(y: float, x: float) -> bool:
    return min(abs(y), abs(x)) > 1000


def _projected(y: float, x: float) -> tuple[Point | None, str | None]:
    """Read X and Y as Web Mercator. Warn if X is positive, since it could then be State Plane."""
    if not _in_the_country(*(pair := from_web_mercator(x, y))):
        return None, UNKNOWN_GRID
    doubt = (
        "X and Y were read as Web Mercator, in the western Pacific. If they are State Plane, that is wrong."
    )
    return _point(*pair), doubt if x > 0 else None


def _in_the_country(latitude: float, longitude: float) -> bool:
    return any(
        south <= latitude <= north and west <= longitude <= east for south, north, west, east in _REGIONS
    )


def _point(latitude: float, longitude: float) -> Point:
    return Point(round(latitude, 7), round(longitude, 7))
