import datetime as dt
from decimal import Decimal as D  # noqa: N817

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exchange.core.money import parse_amount, show_money, total
from exchange.core.times import AmbiguousTime, from_local
from exchange.reimbursement.pricing import allowances, hours, price
from exchange.reimbursement.pricing.estimates import estimate
from exchange.reimbursement.pricing.rate_cards import RateBook, RateCard, RateEntry, RateKind, RateUnit
from exchange.reimbursement.pricing.shifts import Shift, ShiftPricer
from exchange.reimbursement.pricing.terms import PRESETS, Terms
from exchange.reimbursement.rates.standard import standard_rates
from exchange.reimbursement.terms.columns import TERM_COLUMNS, terms_from_row, terms_to_row

FIRST = dt.date(2026, 6, 1)
CHICAGO = "America/Chicago"


def days(*figures):
    return {FIRST + dt.timedelta(days=index): D(figure) for index, figure in enumerate(figures)}


def card(*, kind=RateKind.PAY, rate="100.00", **more):
    own = RateEntry(kind, "", "", RateUnit.HOUR, D(rate), dt.date(2026, 1, 1), None, "Our rates", **more)
    return RateCard(RateBook([own, *standard_rates()]), equipment=[""], crew=2)


def charges(away, terms=None, rates=None, **shift):
    shifts = [Shift("Driver", day, **{"worked": away[day], **shift}, committed=away[day]) for day in away]
    return ShiftPricer(rates or card(), Terms.of(terms or {}), away).charges(shifts)


def in_chicago(text):
    return from_local(dt.datetime.fromisoformat(text), CHICAGO)


def test_fringe_is_a_percentage_of_the_rounded_wage():
    regular, overtime = price(D(8), D("31.25"), D("28.5")), price(D(4), D("46.875"), D("9.1"))
    assert [str(part) for part in (*regular, *overtime)] == ["250.00", "71.25", "187.50", "17.06"]
    assert regular.amount + overtime.amount == D("525.81")


def test_a_reversal_mirrors_its_rounded_original():
    assert [price(D(hours), D("33.33")).amount for hours in ("1.5", "-1.5")] == [D("50.00"), D("-50.00")]


def test_a_total_is_the_sum_of_rounded_lines():
    assert total(price(D(1), D(rate)).amount for rate in ("1.144", "2.144")) == D("3.28")


def test_a_four_day_trip_earns_three_quarters_at_each_end_less_a_furnished_lunch():
    away = days(10, 24, 24, 10)
    shifts = [Shift("Driver", day, D(0), away[day], furnished=["lunch"] * (day.day == 2)) for day in away]
    assert [meal.amount for meal in ShiftPricer(card(), Terms(), away).charges(shifts)] == [51, 49, 68, 51]


def test_a_furnished_meal_comes_off_a_travel_day_at_full_value():
    assert allowances.meal_allowance(D(74), travel_day=True, furnished=D(17)) == D("38.50")


def test_a_day_never_falls_below_the_incidentals():
    every_meal = allowances.value_of_meals(D(68), list(allowances.Meal))
    assert allowances.meal_allowance(D(68), travel_day=True, furnished=every_meal) == D("5.00")


def test_a_trip_of_twelve_hours_earns_no_meals():
    assert [charge.kind for charge in charges(days(12))] == ["labor"]


def test_the_standard_lodging_cap_changes_with_the_fiscal_year():
    caps = [card().rate(RateKind.LODGING, day).rate for day in (dt.date(2026, 9, 30), dt.date(2026, 10, 1))]
    assert caps == [110, 113]


def test_a_table_that_has_run_out_still_prices_and_says_so():
    day = dt.date(2027, 2, 1)
    assert card().rate(RateKind.MILEAGE, day).cited(day) == "GSA mileage 2026, which ended on 31 Dec 2026"


@pytest.mark.parametrize(("period", "overtime"), [(28, 0), (14, 54)])
def test_a_firefighters_overtime_follows_the_work_period(period, overtime):
    worked = days(*[16] * 5, 0, 0, *[16] * 5, 0, 0, *[13] * 4)
    terms = Terms.of({"overtime": "flsa_fire", "work_period_days": period})
    assert sum(hours.overtime_hours(worked, terms).values()) == overtime


def test_a_head_start_counts_only_in_its_own_work_period():
    terms = Terms.of({"overtime": "flsa_fire", "work_period_days": 14})
    at_home = hours.PriorHours(FIRST - dt.timedelta(days=12), D(96))
    assert list(hours.overtime_hours(days(16, 16, 16), terms, at_home).values()) == [6, 16, 0]


@pytest.mark.parametrize(
    ("rule", "overtime"), [("daily", [4] * 4), ("weekly", [0, 0, 0, 8]), ("none", [0] * 4)]
)
def test_overtime_starts_where_the_terms_say(rule, overtime):
    assert list(hours.overtime_hours(days(12, 12, 12, 12), Terms.of({"overtime": rule})).values()) == overtime


@pytest.mark.parametrize(
    ("start", "end", "length"),
    [("2026-10-31 19:00", "2026-11-01 07:00", 13), ("2026-03-07 19:00", "2026-03-08 07:00", 11)],
)
def test_a_night_on_which_the_clocks_change_is_as_long_as_it_really_was(start, end, length):
    assert sum(hours.hours_by_day(in_chicago(start), in_chicago(end), CHICAGO).values()) == length


def test_a_skipped_time_is_refused_and_a_repeated_one_is_asked_about():
    with pytest.raises(ValueError, match="does not exist"):
        in_chicago("2026-03-08 02:30")
    with pytest.raises(AmbiguousTime, match="CDT or CST"):
        in_chicago("2026-11-01 01:30")


@pytest.mark.parametrize(
    ("free", "rule", "away", "due"),
    [
        (12, "threshold", 12, 0),
        (12, "threshold", 20, 2000),
        (8, "deductible", 20, 1200),
        (0, "threshold", 1, 100),
    ],
)
def test_free_hours_are_a_threshold_or_a_deductible(free, rule, away, due):
    priced = charges(days(away), {"free_hours": free, "free_hours_rule": rule})
    assert total(charge.amount for charge in priced if charge.kind == "labor") == due


@pytest.mark.parametrize(("cap", "paid"), [({}, 120), ({"daily_cap_hours": 16, "cap_after_days": 2}, 96)])
def test_portal_to_portal_pays_time_committed_up_to_the_cap(cap, paid):
    priced = charges(days(*[24] * 5), {"time_basis": "portal_to_portal", **cap}, worked=D(8))
    assert sum(charge.quantity for charge in priced if charge.kind != "meals") == paid


def test_a_holiday_is_paid_at_the_overtime_rate():
    assert [(one.kind, one.amount) for one in charges(days(8), holiday=True)] == [("holiday", 1200)]


def test_equipment_earns_its_rate_while_operating_and_its_standby_rate_up_to_the_cap():
    rates = card(kind=RateKind.EQUIPMENT, standby_rate=D(10))
    priced = charges(days(24), {"equipment_cap_hours": 16}, rates, worked=D(10), equipment=True)
    assert [(one.kind, one.amount) for one in priced] == [("equipment", 1000), ("standby", 60)]


def test_a_category_that_is_not_repayable_is_not_priced():
    assert {one.kind for one in charges(days(10, 10), {"repayable": ["travel"]})} == {"meals"}


@pytest.mark.parametrize(("costs", "due"), [(100_000, 3000), (1_000_000, 21_000), (2_000_000, 31_000)])
def test_the_tiered_allowance_falls_as_costs_rise(costs, due):
    assert allowances.admin_allowance(D(costs), Terms.of({"admin_rule": "tiered"})) == due


@pytest.mark.parametrize(("donated", "federal"), [(0, 75_000), (20_000, 90_000), (40_000, 100_000)])
def test_donations_raise_the_federal_share_but_never_above_the_cash(donated, federal):
    assert allowances.federal_share(D(100_000), D(donated), D(75)) == federal


def test_typed_amounts_are_read_refused_or_asked_about():
    assert [parse_amount(text) for text in ("8,975.00", "$1,500", "(50.00)")] == [8975, 1500, -50]
    assert parse_amount("1234,56", decimal_comma=True) == D("1234.56")
    for text, message in (
        ("NaN", "not a number"),
        ("1e3", "not a number"),
        ("1234,56", "Is “1234,56” 1234.56"),
    ):
        with pytest.raises(ValueError, match=message):
            parse_amount(text)


@given(
    st.lists(st.integers(1, 24), min_size=1, max_size=15), st.sampled_from(["daily", "weekly", "flsa_police"])
)
def test_an_estimate_is_the_sum_of_its_items_and_loses_no_hour(away, overtime):
    terms = Terms.of({"overtime": overtime, "admin_rule": "flat", "admin_percent": "12.5"})
    likely = estimate(card(rate="31.257", fringe_percent=D("28.5")), terms, days(*away), units=3, miles=D(90))
    assert likely.total == total(D(item["amount"] or 0) for item in likely.items)
    paid = sum(D(item["quantity"]) for item in likely.items if item["kind"] in ("labor", "overtime"))
    assert paid == 6 * sum(min(day, 12) for day in away)


@pytest.mark.parametrize(
    "stored", [{}, *(terms.stored() for terms in PRESETS.values()), {"repayable": [], "admin_percent": "10"}]
)
def test_terms_read_back_from_the_columns_that_they_were_written_to(stored):
    row = terms_to_row(stored)
    assert (
        terms_from_row({one.name: one.read(row[one.name]) for one in TERM_COLUMNS if row[one.name]}) == stored
    )


@pytest.mark.parametrize(
    ("rate", "shown"),
    [("45.000", "$45.00"), ("46.8750", "$46.875"), ("1000", "$1,000.00"), ("0.000", "$0.00")],
)
def test_a_rate_shows_the_digits_that_count(rate, shown):
    assert show_money(D(rate)) == shown
