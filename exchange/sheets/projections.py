"""From a map's metres back to latitude and longitude, on WGS 84. NAD 83 is within two metres of it."""

import math

EQUATOR_RADIUS_METRES = 6_378_137

_N = 1 / (2 * 298.257223563 - 1)  # the third flattening
_UTM_RADIUS = 0.9996 * EQUATOR_RADIUS_METRES / (1 + _N) * (1 + _N**2 / 4)
_TO_SPHERE = (_N / 2 - 2 * _N**2 / 3 + 37 * _N**3 / 96, _N**2 / 48 + _N**3 / 15, 17 * _N**3 / 480)
_TO_LATITUDE = (2 * _N - 2 * _N**2 / 3 - 2 * _N**3, 7 * _N**2 / 3 - 8 * _N**3 / 5, 56 * _N**3 / 15)


def from_web_mercator(x: float, y: float) -> tuple[float, float]:
    latitude = 2 * math.atan(math.exp(min(y / EQUATOR_RADIUS_METRES, 9))) - math.pi / 2
    return math.degrees(latitude), math.degrees(x / EQUATOR_RADIUS_METRES)


def from_utm(zone: int, easting: float, northing: float) -> tuple[float, float]:
    """Convert by Krüger's series. A northing south of the equator is negative."""
    north, east = northing / _UTM_RADIUS, (easting - 500_000) / _UTM_RADIUS
    terms = [(2 * order, factor) for order, factor in enumerate(_TO_SPHERE, 1)]
    up = north - sum(factor * math.sin(k * north) * math.cosh(k * east) for k, factor in terms)
    across = east - sum(factor * math.cos(k * north) * math.sinh(k * east) for k, factor in terms)
    conformal = math.asin(math.sin(up) / math.cosh(across))
    bulge = sum(factor * math.sin(2 * order * conformal) for order, factor in enumerate(_TO_LATITUDE, 1))
    longitude = 6 * zone - 183 + math.degrees(math.atan2(math.sinh(across), math.cos(up)))
    return math.degrees(conformal + bulge), (longitude + 180) % 360 - 180
