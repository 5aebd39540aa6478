"""Canada's provinces and territories: their time zones, and the rough middles of their main cities."""

# Each one's name, and the zone in which most of it lives.
PROVINCES = {
    "AB": ("Alberta", "America/Edmonton"),
    "BC": ("British Columbia", "America/Vancouver"),
    "MB": ("Manitoba", "America/Winnipeg"),
    "NB": ("New Brunswick", "America/Moncton"),
    "NL": ("Newfoundland and Labrador", "America/St_Johns"),
    "NS": ("Nova Scotia", "America/Halifax"),
    "NT": ("Northwest Territories", "America/Edmonton"),
    "NU": ("Nunavut", "America/Iqaluit"),
    "ON": ("Ontario", "America/Toronto"),
    "PE": ("Prince Edward Island", "America/Halifax"),
    "QC": ("Quebec", "America/Toronto"),
    "SK": ("Saskatchewan", "America/Regina"),
    "YT": ("Yukon", "America/Whitehorse"),
}

# The parts that keep another time: south, north, west and east, in degrees. The first that fits applies.
_OTHER_ZONES = [
    ("BC", (58.0, 60.0, -126.5, -120.0), "America/Fort_Nelson"),
    ("BC", (55.0, 58.0, -122.8, -120.0), "America/Dawson_Creek"),
    ("BC", (49.0, 49.4, -116.9, -116.2), "America/Creston"),
    ("BC", (49.0, 50.9, -116.6, -114.0), "America/Edmonton"),
    ("BC", (50.9, 51.8, -117.5, -114.0), "America/Edmonton"),
    ("NL", (52.0, 61.0, -68.0, -57.0), "America/Goose_Bay"),
    ("NU", (55.0, 84.0, -121.0, -102.0), "America/Cambridge_Bay"),
    ("NU", (67.0, 74.0, -102.0, -89.0), "America/Cambridge_Bay"),
    ("NU", (63.0, 66.0, -87.0, -80.0), "America/Atikokan"),
    ("NU", (55.0, 84.0, -102.0, -85.0), "America/Rankin_Inlet"),
    ("ON", (48.5, 49.0, -92.0, -91.0), "America/Atikokan"),
    ("ON", (48.0, 57.0, -96.0, -90.0), "America/Winnipeg"),
    ("QC", (47.0, 48.0, -62.5, -61.0), "America/Halifax"),
    ("QC", (50.0, 52.0, -61.5, -57.0), "America/Blanc-Sablon"),
    ("SK", (52.9, 53.7, -110.1, -109.3), "America/Edmonton"),
]

_CITIES = {
    "AB": "Calgary 51.05 -114.07, Edmonton 53.55 -113.49, Fort McMurray 56.73 -111.38, "
    "Grande Prairie 55.17 -118.80, Lethbridge 49.69 -112.84, Red Deer 52.27 -113.81",
    "BC": "Cranbrook 49.51 -115.77, Fort St. John 56.25 -120.85, Kamloops 50.67 -120.33, "
    "Kelowna 49.89 -119.50, Prince George 53.92 -122.75, Vancouver 49.28 -123.12, Victoria 48.43 -123.37",
    "MB": "Brandon 49.85 -99.95, Thompson 55.74 -97.86, Winnipeg 49.90 -97.14",
    "NB": "Fredericton 45.96 -66.64, Moncton 46.09 -64.78, Saint John 45.27 -66.06",
    "NL": "Corner Brook 48.95 -57.95, Labrador City 52.95 -66.91, St. John's 47.56 -52.71",
    "NS": "Halifax 44.65 -63.58, Sydney 46.14 -60.19",
    "NT": "Hay River 60.82 -115.80, Yellowknife 62.45 -114.37",
    "NU": "Iqaluit 63.75 -68.52, Rankin Inlet 62.81 -92.09",
    "ON": "Barrie 44.39 -79.69, Hamilton 43.26 -79.87, Kenora 49.77 -94.49, Kingston 44.23 -76.49, "
    "Kitchener 43.45 -80.49, London 42.98 -81.25, Mississauga 43.59 -79.64, North Bay 46.31 -79.46, "
    "Ottawa 45.42 -75.70, Sault Ste. Marie 46.52 -84.33, Sudbury 46.49 -80.99, Thunder Bay 48.38 -89.25, "
    "Timmins 48.48 -81.33, Toronto 43.65 -79.38, Windsor 42.31 -83.04",
    "PE": "Charlottetown 46.24 -63.13",
    "QC": "Gatineau 45.48 -75.70, Montréal 45.50 -73.57, Québec 46.81 -71.21, Quebec City 46.81 -71.21, "
    "Saguenay 48.43 -71.07, Sherbrooke 45.40 -71.89, Trois-Rivières 46.34 -72.54",
    "SK": "Prince Albert 53.20 -105.75, Regina 50.45 -104.62, Saskatoon 52.13 -106.67",
    "YT": "Dawson City 64.06 -139.43, Whitehorse 60.72 -135.06",
}


def zone_at(code: str, latitude: float, longitude: float) -> str | None:
    """Return a point's time zone if it differs from that of most of its province."""
    for province, (south, north, west, east), zone in _OTHER_ZONES:
        if province == code and south <= latitude <= north and west <= longitude <= east:
            return zone
    return None


def cities_of(code: str) -> dict[str, tuple[float, float]]:
    cities = (entry.rsplit(" ", 2) for entry in _CITIES[code].split(", "))
    return {name: (float(latitude), float(longitude)) for name, latitude, longitude in cities}
