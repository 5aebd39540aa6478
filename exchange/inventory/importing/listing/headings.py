"""What agencies call each column. Earlier names are preferred where a file has several."""

from exchange.inventory.plain_fields import PLAIN_FIELDS

_IDS = """resource id, unit id, unit number, equip id, equipment id, equipment number, equip number, asset
    id, asset number, asset tag, vehicle id, vehicle number, veh number, veh id, apparatus id, apparatus
    number, fleet id, fleet number, eq number, truck number, shop number, inventory number, property
    number, item id, item number, item code, sku, stock number, employee id, employee number, badge, badge
    number, member id, personnel id, responder id, team id, facility id, shelter id, station id, permanent
    identifier, unique id, identifier, id number, code, resource code, site id, tag number, tag"""
_NAMES = """resource name, unit name, apparatus name, vehicle name, equipment name, asset name, item name,
    team name, facility name, shelter name, station name, site name, building name, call sign, radio name,
    designator, unit designation"""

THING_HEADINGS = "unit, units, apparatus, vehicle, asset, facility, station, shelter, team"

# Headings that say what a row is, and those of its broader category.
CLASS_HEADINGS = """item, supply, product, commodity, resource type, apparatus type, equipment type, vehicle
    type, unit type, asset type, item type, equipment class, vehicle class, asset class, class description,
    type description, type, class, classification, facility type, body type, apparatus, equipment, resource,
    vehicle"""
CATEGORY_HEADINGS = "equipment category, vehicle category, item category, category"
ROLE_HEADINGS = """position, position title, job title, ics position, rank, role, title, qualification,
    license type, certification level, cert level, ems level, ems cert, credential, profession"""
PERSONAL_HEADINGS = "shift, dob, date of birth, birth date, hire date, date of hire, gender, callout order"
BRANCH_HEADINGS = """department, department name, department names, dept, dept name, agency, agency name,
    organization, division, bureau, district, jurisdiction"""

_ALIASES = {
    "owner": "owner code",
    "id": _IDS,
    "name": _NAMES,
    "description": """resource description, equipment description, vehicle description, asset description,
        item description, unit description, equip description""",
    "definition": "rtlt id, rtlt, nims definition, resource definition, fema id, definition id",
    "type": "nims type, type level, fema type, nwcg type, ics type, resource type",
    "kind": "resource kind",
    "quantity": """qty, count, equipment count, vehicle count, unit count, number of units, number of
        vehicles, quantity on hand, qty on hand, on hand, quantity available, qty available, in stock, how
        many, number available, total qty, total quantity, current qty, qoh, available, amount,
        units""",
    "status": """resource status, unit status, vehicle status, equipment status, asset status, apparatus
        status, service status, operational status, ops status, current status, life cycle status, duty
        status, employment status, availability, in service, operational, active, available""",
    "mutual_aid": "mutual aid ready, mutual aid readiness, available for mutual aid, deployable",
    "sharing": "shared with",
    "aliases": "alias, also known as",
    "home_location": """home base, home station, station, assigned station, base, warehouse, storage
        location, location""",
    "latitude": "lat, home latitude, lat dd, latitude dd, gps latitude, y, point y, y coord, y coordinate",
    "longitude": """lon, long, lng, home longitude, lon dd, long dd, longitude dd, gps longitude, x, point
        x, x coord, x coordinate""",
    "coordinates": "lat long, lat lon, lat lng, latitude longitude, gps, coords, gps coordinates",
    "utm": "utm coordinates, utm coords, utm location",
    "utm_zone": "zone",
    "easting": "utm easting, utm east, utm e, utm x, x utm",
    "northing": "utm northing, utm north, utm n, utm y, y utm",
    "usng": "mgrs, national grid, us national grid, usng coordinates, grid reference",
    "address": """street address, facility address, station address, site address, address 1, full
        address, full addr, home address, physical address, street""",
    "city": "town, municipality, city name, home city, locality",
    "county": "county name, parish, home county",
    "state": "st, state code, state abbr, state name, home state",
    "zip": "zip code, postcode, postal code, zip 5, home zip",
    "present_location": "current location",
    "present_latitude": "current latitude",
    "present_longitude": "current longitude",
    "lead_hours": """lead time, lead time hours, lead time hrs, lead time h, lead hrs, deployment time,
        hours to deploy, mobilization hours""",
    "max_days": "maximum days, max deployment days, maximum deployment days, maximum deployment",
    "max_miles": "maximum miles, max distance, max distance miles, maximum distance",
    "states": "allowed states",
    "full_name": """employee name, member name, responder name, person name, volunteer name, staff name,
        employee""",
    "first_name": "first, given name",
    "last_name": "last, surname, family name",
    "step": "qualification status, credential status",
    "authority": "issuing authority, issued by, issuer",
    "credential_number": "license number, certification number, cert number, card number",
    "expires": """expires on, expiry, expiry date, expiration, expiration date, exp date, credential
        expires, credential expiry, credential expiration, cert expiration, certification expiration, cert
        exp, cert expires, license expiration, license exp, exp, best by, use by""",
    "lot": "lot number, batch, batch number",
    "unit": "unit of measure, uom, um, unit of issue, units",
    "restock_level": "reorder level, reorder point, reorder pt, par level, minimum stock",
    "leader": "team leader",
    "members": "team members",
    "daily_cost": "cost per day",
    "personnel": "staffing, crew size",
    "pump_gpm": "gpm, pump capacity, pump size, pump capacity gpm, pump",
    "tank_gal": "tank gallons, tank capacity, tank size, water capacity, water gallons, tank",
    "aerial_ft": "aerial length, ladder length",
    "power_kw": "kw, kilowatts, size kw, rating kw, kw rating, output kw, capacity kw",
    **{field.name: field.headings for field in PLAIN_FIELDS},
}


def aliases_of(column: str) -> tuple[str, ...]:
    return each_of(_ALIASES.get(column, ""))


def each_of(headings: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, headings.split(","))))
