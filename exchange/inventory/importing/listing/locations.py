"""Finding where each resource lives, from the most exact thing that its row says."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import cache

from exchange.core import places
from exchange.core.places import Point
from exchange.core.states import STATES, parse_state
from exchange.inventory.importing.listing.listed import Exactness, ListedResource, Values
from exchange.sheets.coordinates import UNKNOWN_GRID, is_projected, settle, settle_utm
from exchange.sheets.problems import Problems, quoted

PLACE_COLUMNS = frozenset(
    {"latitude", "longitude", "coordinates", "utm", "easting", "northing"}
    | {"usng", "zip", "city", "county", "address", "home_location"}
)
_BARE_NAME = re.compile(r"[^\d,]+")


class Locator:
    """`states` has each owner's state, by its code in lower case, for a row that names no state."""

    def __init__(self, problems: Problems, states: Mapping[str, str]) -> None:
        self._problems, self._states = problems, states
        self._find = cache(self._look_up)

    def locate(self, listed: ListedResource) -> bool:
        """Give a row its latitude and longitude. False if what it says of its place is an error."""
        try:
            point, listed.placed_by = self._best(listed)
        except ValueError as error:
            self._problems.error(str(error), listed.row, "latitude")
            return False
        if point or "latitude" in listed.values:
            listed.values["latitude"], listed.values["longitude"] = point or (None, None)
        return True

    def _best(self, listed: ListedResource) -> tuple[Point | None, Exactness]:
        values = listed.values
        point, remark = _from_coordinates(values)
        if remark:
            self._problems.warning(remark, listed.row)
        if point:
            return point, Exactness.COORDINATES
        state_code = values["state"] or self._states.get((values["owner"] or "").lower())
        # Coordinates that are left blank, as in an export, mean the owner's place whatever the words say.
        for exactness, text in _clues(values, in_words=bool(remark) or "latitude" not in values):
            try:
                return self._find(exactness, text, state_code), exactness
            except ValueError as error:
                self._problems.warning(f"{error} It was not used.", listed.row, exactness.value)
        if "latitude" not in values:
            self._point_out_town(listed, state_code)
        return None, Exactness.OWNER

    def _point_out_town(self, listed: ListedResource, state_code: str | None) -> None:
        """Warn that a location may be a town. It is not assumed: a station may be named for a street."""
        name = listed.values["home_location"]
        if state_code and name and _BARE_NAME.fullmatch(name) and places.find_city(name, state_code):
            message = f"{quoted(name)} may be a town. To place the row there, read this column as the city."
            self._problems.warning(message, listed.row, "home_location")

    def _look_up(self, exactness: Exactness, text: str, state_code: str | None) -> Point:
        if exactness is Exactness.USNG:
            return places.from_usng(text)
        if exactness is Exactness.ZIP:
            return _known(places.find_zip(text), f"{quoted(text)} is not a known ZIP code.")
        name, state_code = _with_state(text) or (text, state_code)
        if state_code is None:
            raise ValueError(f"{quoted(text)} could be in any state, and the row names none.")
        find: Callable[[str, str], Point | None]
        find = places.find_city if exactness is Exactness.CITY else places.find_county
        return _known(
            find(name, state_code), f"No {exactness} {quoted(name)} is known in {STATES[state_code].name}."
        )


def postal_address(values: Values) -> str:
    region = " ".join(filter(None, (values["state"], values["zip"])))
    return ", ".join(filter(None, (values["address"], values["city"], values["county"], region)))


def _from_coordinates(values: Values) -> tuple[Point | None, str | None]:
    """Return the row's point, if it has one, and any warning about it."""
    zone = values["utm_zone"]
    if pair := _pair(values, "latitude", "longitude") or values["coordinates"]:
        y, x = pair
        return settle_utm(zone, x, y) if zone and x > 0 and is_projected(y, x) else settle(y, x)
    if pair := _pair(values, "easting", "northing"):
        return settle_utm(zone, *pair) if zone else (None, UNKNOWN_GRID)
    return settle_utm(*values["utm"]) if values["utm"] else (None, None)


def _pair(values: Values, first: str, second: str) -> tuple[float, float] | None:
    one, other = values.get(first), values.get(second)
    if one is None and other is None:
        return None
    if one is None or other is None:
        raise ValueError(f"Give both {first} and {second}, or neither.")
    return one, other


def _clues(values: Values, *, in_words: bool) -> Iterable[tuple[Exactness, str]]:
    for exactness in (Exactness.USNG, Exactness.ZIP, Exactness.CITY, Exactness.COUNTY):
        if text := values[exactness]:
            yield exactness, text
    if in_words:
        yield from _clues_in_words(values["address"] or values["home_location"])


def _clues_in_words(text: str) -> Iterable[tuple[Exactness, str]]:
    """Yield the place at the end of a text like `12 Main St, Raleigh, NC 27601` or `Wake County, NC`."""
    *start, last = text.replace("\n", ",").split(",")
    state, _, digits = last.strip().rpartition(" ")
    if start and digits[:5].isdigit() and len(digits) in (5, 10) and _with_state(f",{state}"):
        yield Exactness.ZIP, digits[:5]
    elif start and _with_state(f",{last}"):
        is_county = start[-1].casefold().endswith((" county", " parish"))
        yield Exactness.COUNTY if is_county else Exactness.CITY, f"{start[-1].strip()},{last}"


def _with_state(text: str) -> tuple[str, str] | None:
    name, comma, state = text.rpartition(",")
    try:
        return (name, parse_state(state)) if comma else None
    except ValueError:
        return None


def _known(point: Point | None, message: str) -> Point:
    if point is None:
        raise ValueError(message)
    return point
