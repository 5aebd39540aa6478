"""Distances as people read them. They are stored, imported and sent over the API in miles."""

from exchange.core.errors import Invalid
from exchange.core.settings import current_settings

KILOMETRES_PER_MILE = 1.609344

_PER_MILE = {"miles": 1.0, "km": KILOMETRES_PER_MILE}
_SPELLINGS = {"mi": "miles", "kilometres": "km", "kilometers": "km"}


def distance_unit() -> str:
    """Return the configured unit: `miles` or `km`."""
    text = current_settings().options.get("DISTANCE_UNIT", "miles").strip()
    unit = _SPELLINGS.get(text.lower(), text.lower())
    if unit not in _PER_MILE:
        raise Invalid(f"EXCHANGE_DISTANCE_UNIT must be miles or km, not “{text}”.")
    return unit


def show_distance(miles: float) -> str:
    """`140 miles`, or `225 km`."""
    unit = distance_unit()
    number = f"{float(miles) * _PER_MILE[unit]:,.0f}"
    return "1 mile" if (number, unit) == ("1", "miles") else f"{number} {unit}"
