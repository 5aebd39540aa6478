"""Seeded fuzzing of the readers of dates, amounts, places and headers: each reads, or says why it cannot."""

import math
import random
from contextlib import suppress
from datetime import date, time, timedelta
from decimal import Decimal

import pytest
from marshmallow import ValidationError

from exchange.core import fields, money, places, times
from exchange.core.errors import Refusal
from exchange.core.states import parse_state
from exchange.inventory.importing.listing.columns import DIRECT_COLUMNS, IMPORT_ONLY_COLUMNS
from exchange.sheets import cells, coordinates
from exchange.sheets.columns import heading_key, likely_meant, match_columns
from tests.clients import Api
from tests.faults.sizes import SEED, sized
from tests.reimbursement.builders import a_trip, errors_in, upload

COLUMNS = [*DIRECT_COLUMNS, *IMPORT_ONLY_COLUMNS]
ROUNDS = sized(1500, 100_000)

DATES = [
    "2026-09-01",
    "03/04/2026",
    "1 Sep 26",
    "Sept 1, 2026",
    "46266",
    "46266.75",
    "20260901",
    "0001-01-01",
]
TIMES = ["2026-09-01T14:00-04:00", "9/1/2026 2:30 PM", "9999-12-31T23:59-12:00", "0001-01-01T00:00+14:00"]
CLOCKS = ["14:00", "2:30 pm", "1400", "24:00", "0.5"]
AMOUNTS = ["1,234.56", "$ 12", "(50.00)", "-0", "1.234,56", "1e3", "NaN", "12%", ".5", "9" * 40]
POINTS = ["34.2, -77.9", "34°12'36\"N 77°52'41\"W", "POINT (-77.9 34.2)", "-8671788 4055721", "N 34 12.6"]
PLACES = ["18S UJ 23486 06483", "18SUJ2306", "28401", "28401-1234", "Wilmington", "Wake County", "NC"]
HEADINGS = ["Resource ID", "quantty", "Lead time (hours)", "\ufeffname", "Type\xa0", "lat/long", "#", ""]
NOISE = [*"0123456789-+.,:/ ()$%eETZ°'\"\t\n\0\xa0²٣①İßﬁ−\u202e", "00", "99", "9" * 30, "9" * 5000, "inf"]


def mangled(samples):
    """The samples, then many of them with a few characters put in, taken out or replaced."""
    chance = random.Random(SEED)
    yield from samples
    for _ in range(ROUNDS):
        text = chance.choice(samples)
        for _ in range(chance.randint(1, 3)):
            at = chance.randint(0, len(text))
            text = text[:at] + chance.choice([*NOISE, "", "", ""]) + text[at + chance.randint(0, 2) :]
        yield text


def is_finite(value):
    return all(map(math.isfinite, value if isinstance(value, tuple) else [value]))


def is_on_earth(point):
    return point is None or (abs(point.latitude) <= 90 and abs(point.longitude) <= 180)


def is_shown_anywhere(moment):
    return all(times.show_time(moment, zone) for zone in ("Pacific/Guam", "Pacific/Honolulu"))


def is_plausible(day):
    return times.EARLIEST_YEAR - 1 <= day.year <= times.LATEST_YEAR + 1


def settled(text):
    pair = coordinates.read_pair(text)
    return coordinates.settle(*pair)[0] if pair else None


READERS = {
    "day": (cells.day, DATES + TIMES, is_plausible),
    "certain day": (cells.certain_day, DATES, is_plausible),
    "moment": (cells.moment, DATES + TIMES, is_plausible),
    "time of day": (cells.time_of_day, CLOCKS, lambda read: isinstance(read, time)),
    "day field": (fields.Day().deserialize, DATES, is_plausible),
    "moment field": (fields.Moment().deserialize, TIMES, is_shown_anywhere),
    "amount": (money.parse_amount, AMOUNTS, Decimal.is_finite),
    "exact cell": (cells.exact(2, -1000), AMOUNTS, lambda amount: amount == money.to_cents(amount)),
    "whole cell": (cells.whole_number(), AMOUNTS, lambda count: 0 <= count <= 10**9),
    "number cell": (cells.number(), AMOUNTS, is_finite),
    "amount field": (fields.Amount().deserialize, AMOUNTS, lambda amount: amount == money.to_cents(amount)),
    "measure field": (fields.Measure().deserialize, AMOUNTS, is_finite),
    "latitude": (coordinates.within(90), POINTS + AMOUNTS, lambda degrees: abs(degrees) <= 90),
    "pair": (settled, POINTS, is_on_earth),
    "grid reference": (places.from_usng, PLACES[:2], is_on_earth),
    "place": (lambda text: places.find_place(text, "NC"), PLACES, is_on_earth),
    "ZIP code": (cells.zip_code, PLACES, lambda code: code.isascii() and code[:5].isdigit()),
    "state": (parse_state, ["NC", "North Carolina", "n.c."], lambda code: len(code) == 2),
}


@pytest.mark.parametrize("name", READERS)
def test_mangled_text_is_read_as_something_sound_or_refused_in_words(name):
    read, samples, is_sound = READERS[name]
    faults, sound = {}, 0
    for text in mangled(samples):
        try:
            with suppress(ValueError, ValidationError, Refusal):
                value = read(text)
                assert is_sound(value), value
                sound += 1
        except Exception as error:
            faults.setdefault(type(error).__name__, (text[:60], str(error)[:60]))
    assert faults == {}
    assert sound


def test_any_day_is_read_back_from_each_usual_spelling():
    chance = random.Random(SEED)
    for _ in range(ROUNDS // 10):
        day = date(2000, 1, 1) + timedelta(days=chance.randrange(15_000))
        spellings = [f"{day:{form}}" for form in ("%Y-%m-%d", "%m/%d/%Y", "%d %b %Y", "%B %d, %Y")]
        assert {cells.day(text) for text in [*spellings, str((day - date(1899, 12, 30)).days)]} == {day}


def test_any_amount_is_read_back_as_it_is_shown():
    chance = random.Random(SEED)
    for _ in range(ROUNDS):
        amount = Decimal(chance.randint(-(10**12), 10**12) // 10 ** chance.randrange(12)).scaleb(-2)
        assert money.parse_amount(money.show_money(amount)) == amount


def test_any_header_gives_each_column_at_most_one_heading():
    texts = list(mangled(HEADINGS))[: ROUNDS // 5]
    for start in range(0, len(texts), 10):
        header = texts[start : start + 10]
        matched = [column.name for column in match_columns(header, COLUMNS).values()]
        assert len(matched) == len(set(matched))
        assert likely_meant(header[0], COLUMNS) in {None, *(column.name for column in COLUMNS)}
        assert heading_key(f"\xa0{header[0][:99]} ") == heading_key(header[0][:99])


def test_a_shift_keeps_its_time_zone_and_one_with_half_a_zone_is_refused(world):
    provider, mission = Api(world.provider), a_trip(world)

    def read(times):
        hours = f"Employee,Work date,Time in,Time out\nPat Example,2026-10-05,{times}\n"
        return upload(provider, "timesheet", hours, mission_id=mission.id)

    assert "each a time zone, or neither" in str(errors_in(read("14:00Z,22:00")))
    provider.post(f"/finance-files/{read('22:00Z,06:00Z')['id']}/confirm")
    entries = provider.get(f"/missions/{mission.id}/timesheet")["items"]
    worked = [Decimal(entry["hours_worked"]) for entry in entries if entry["name"] == "Pat Example"]
    assert worked == [6, 2]
