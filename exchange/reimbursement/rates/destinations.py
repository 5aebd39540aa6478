"""The places by which per diem is looked up, named as a rate table names them."""

import re
import unicodedata
from functools import cache, lru_cache, partial

from exchange.core.places import Point, find_place, great_circle_miles
from exchange.directory.models import Organization
from exchange.directory.vocabulary import Level
from exchange.incidents.models import Incident

_FARTHEST_MILES = 60
_CIVIC_WORDS = re.compile(
    r"^(city|town|village|county) of | (county|counties|parish|parishes)$", re.IGNORECASE
)
_SHORT_FORMS = {"saint": "St.", "st": "St.", "ft": "Fort", "mt": "Mount"}
_SHORTENED = re.compile(rf"\b({'|'.join(_SHORT_FORMS)})\b\.?", re.IGNORECASE)


def destinations_of(incident: Incident) -> list[str]:
    """Return the incident's city, then its county. With no place of its own, use its requester's."""
    if incident.point in (None, incident.requester.point):
        return _jurisdictions(incident.requester, incident.state_code)
    return [*_places_near(incident.point, incident.state_code)]


def place_code(name: str, state_code: str, *, county: bool) -> str:
    """Return a code like `Wilmington, NC` or `New Hanover County, NC`, however the name was spelled."""
    plain = "".join(one for one in unicodedata.normalize("NFD", name) if not unicodedata.combining(one))
    plain = _SHORTENED.sub(lambda word: _SHORT_FORMS[word[1].lower()], _CIVIC_WORDS.sub("", plain.strip()))
    return f"{plain}{' County' if county else ''}, {state_code}"


def _jurisdictions(organization: Organization | None, state_code: str) -> list[str]:
    places = []
    while organization and organization.state_code == state_code:
        places.append(place_code(organization.name, state_code, county=organization.level is Level.COUNTY))
        organization = None if organization.level in (Level.COUNTY, Level.STATE) else organization.parent
    return places


@lru_cache(maxsize=1024)
def _places_near(point: Point, state_code: str) -> tuple[str, ...]:
    """Return the city and county of the state's nearest ZIP code. An independent city has no county."""
    areas = _zip_code_areas(state_code)
    nearest = min(areas, key=partial(great_circle_miles, point), default=None)
    if nearest is None or great_circle_miles(point, nearest) > _FARTHEST_MILES:
        return ()
    city, county = areas[nearest]
    wider = place_code(county.removesuffix(" city"), state_code, county=not county.endswith(" city"))
    return place_code(city, state_code, county=False), *([wider] if county else [])


@cache
def _zip_code_areas(state_code: str) -> dict[Point, tuple[str, str]]:
    """Return the city and county of each ZIP code that has streets of its own, by its midpoint."""
    import zipcodes

    return {
        middle: (area["city"], area["county"] or "")
        for area in zipcodes.filter_by(state=state_code)
        if area["zip_code_type"] == "STANDARD" and (middle := find_place(area["zip_code"], state_code))
    }
