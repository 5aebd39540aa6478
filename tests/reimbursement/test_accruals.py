"""The accrual in whole numbers, against the same rule worked plainly in decimals."""

import datetime as dt
import random
from decimal import Decimal

import pytest

from exchange.core.money import to_cents
from exchange.reimbursement.pricing.accruals import Stay
from exchange.reimbursement.pricing.hours import hours_between, hours_by_day

# Clocks go back on the next day in North America.
EVE = dt.datetime(2026, 10, 31, 4, tzinfo=dt.UTC)


def plainly(start, end, planned_until, now, zone, estimated, spent):
    planned, hours, booked = hours_between(EVE, planned_until) or 1, 0, spent
    for is_past, span in ((True, (start, min(end, now))), (False, (max(start, now), end))):
        for day, more in hours_by_day(*span, zone).items():
            hours += more
            if (amount := to_cents(estimated * hours / planned) - booked) > 0:
                booked += amount
                yield is_past, day, int(amount * 100)


@pytest.mark.parametrize("zone", ["America/New_York", "America/St_Johns", "America/Havana", "UTC"])
def test_whole_numbers_give_the_same_cents_on_every_day(zone):
    chance = random.Random(zone)

    def moment():
        days = chance.choice([0, 1, 2, chance.randint(-9, 9), chance.randint(-9, 9)])
        days += 400 * (chance.random() < 0.01)
        seconds = chance.choice(
            [0, 17, 18, -17, -18, 3600, chance.uniform(0, 86400), chance.uniform(0, 86400)]
        )
        return EVE + dt.timedelta(days, seconds)

    for _ in range(500):
        start, end = sorted([moment(), moment()], reverse=chance.random() < 0.1)
        until, now = moment(), moment()
        estimated = chance.choice([0, 1, chance.randint(1, 10**7), 10**15])
        spent = chance.choice([0, 0, -500, chance.randint(0, 10**7)])
        right = list(plainly(start, end, until, now, zone, Decimal(estimated) / 100, Decimal(spent) / 100))
        stay = Stay(start, end, until - EVE, now, zone)
        assert list(stay.by_day(estimated, spent)) == [(day, cents) for _, day, cents in right]
        by_now = sum(cents for is_past, _, cents in right if is_past)
        assert stay.accruals(estimated, spent) == (by_now, sum(cents for *_, cents in right))
