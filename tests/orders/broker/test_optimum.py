import random
from dataclasses import replace

import pytest

from benchmarks.broker_baselines import integer_program
from benchmarks.broker_cases import Size, write_case
from exchange.folders.planning import situations_of
from exchange.folders.reading import read_folder
from exchange.inventory.travel import Rules
from exchange.orders.broker.planning import plan
from exchange.orders.broker.program_builder import ProgramBuilder
from exchange.orders.broker.screening import Screener
from exchange.orders.broker.solving import search
from exchange.orders.vocabulary import Priority
from exchange.typing.catalogue import built_in
from tests.orders.broker import referee
from tests.orders.broker.cases import AT, ENGINE, LESSER_ENGINE, TEAM, need, north, sent, situation, unit

OWNERS = ["asker", "lender", "lender", "lender", "other", "afar"]


def random_case(seed, units=5, lines=3):
    pick = random.Random(seed)
    singles = [
        unit(
            f"U{number}",
            pick.choice([pick.uniform(0, 4), pick.uniform(0, 4), pick.uniform(0, 25)]),
            pick.choice([ENGINE, ENGINE, LESSER_ENGINE]),
            pick.choice(OWNERS),
            quantity=pick.choice([1, 1, 1, 2]),
            available=pick.random() < 0.95,
            mutual_aid=pick.random() < 0.9,
            lead_hours=pick.choice([0, 1, 2]),
            max_days=pick.choice([None, None, 7]),
            max_miles=pick.choice([None, None, 150]),
            states=pick.choice([(), (), (), ("NC",), ("SC",)]),
        )
        for number in range(units)
    ]
    lenders = [one.key for one in singles if one.owner == "lender"]
    crews = [
        pick.sample(lenders, pick.randint(1, min(3, len(lenders)))) for _ in range(units // 2) if lenders
    ]
    teams = [unit(f"T{number}", pick.uniform(0, 3), TEAM, members=crew) for number, crew in enumerate(crews)]
    needs = [
        need(
            f"R{number}",
            quantity := pick.randint(1, 3),
            pick.choice([ENGINE, ENGINE, LESSER_ENGINE, TEAM]),
            by=pick.choice([3, 6, 12, 48]),
            days=pick.choice([3, 7, 14]),
            minimum=pick.choice([1, quantity]),
            priority=pick.choice(list(Priority)),
            rank=pick.choice([None, None, 1, 2]),
            point=north(pick.uniform(0, 3)),
            requester=pick.choice(["asker", "asker", "lender"]),
            substitutes=pick.random() < 0.8,
            declared=pick.random() < 0.5,
        )
        for number in range(lines)
    ]
    levels = {(owner, "E"): pick.choice([0, 0, 1, 2]) for owner in OWNERS}
    return situation([*singles, *teams], needs, levels)


def score_of(case, found):
    return referee.score(case, [(one.need, one.unit, one.quantity) for one in found.proposals])


def case_in(folder):
    return situations_of(read_folder(folder, built_in()), built_in(), AT, Rules())[0]


@pytest.fixture(scope="module")
def crowded(tmp_path_factory):
    write_case(folder := tmp_path_factory.mktemp("case"), Size(2, 1, 500, 10, 70), seed=4)
    return case_in(folder)


def test_small_plans_are_the_best_that_trying_every_plan_finds():
    for seed in range(150):
        found = plan(case := random_case(seed))
        (fill, cost), (best_fill, least_cost) = score_of(case, found), referee.best_score(case)
        assert (fill, cost) == (best_fill, pytest.approx(least_cost)), seed
        assert found.proof.is_optimal
        assert sum(fill) + sum(gap.quantity for gap in found.gaps) == sum(one.quantity for one in case.needs)


def test_larger_plans_match_an_integer_program_over_every_pair():
    for seed in range(6):
        case = random_case(seed, units=60, lines=22)
        program = ProgramBuilder(Screener(case), case.needs).program
        best = integer_program(program)
        fill, cost = score_of(case, plan(case))
        assert fill == tuple(program.filled(best)[lines].sum() for lines in program.levels), seed
        assert cost == pytest.approx(program.score(best).cost, rel=1e-4), seed


def test_a_gap_accounts_for_every_unit_that_fits():
    for seed in range(50):
        for gap in plan(case := random_case(seed, units=8)).gaps:
            types = {gap.need.typed} | {
                a for a, b in case.substitutions if gap.need.substitutes and b == gap.need.typed
            }
            assert sum(gap.counts.values()) == sum(
                one.quantity for one in case.units if one.typed in types
            ), seed


def test_the_order_of_the_input_does_not_change_the_plan(crowded):
    backwards = replace(crowded, units=crowded.units[::-1], needs=crowded.needs[::-1])
    assert sent(plan(backwards)) == sent(plan(crowded))


def test_with_no_time_the_plan_is_valid_and_says_that_it_may_not_be_the_best(crowded):
    hurried = plan(crowded, seconds=0)
    assert hurried.proposals
    assert score_of(crowded, hurried)[0] < score_of(crowded, plan(crowded))[0]
    assert hurried.proof.timed_out
    assert "time limit" in hurried.proof.summary


def test_a_part_too_large_to_prove_gets_a_valid_plan_and_a_true_bound(monkeypatch):
    cases = [random_case(seed, units=40, lines=16) for seed in range(12)]
    best = [plan(case).proof for case in cases]
    monkeypatch.setattr(search, "MOST_PAIRS_TO_PROVE", 0)
    found = [plan(case) for case in cases]
    assert not all(one.proof.is_optimal for one in found)
    for case, one, optimum in zip(cases, found, best, strict=True):
        assert score_of(case, one)
        assert one.proof.filled != optimum.filled or one.proof.least_cost <= optimum.cost + 1e-6


@pytest.mark.parametrize(
    ("name", "fill", "cost"), [("state", (207, 270, 24), 2905.5), ("region", (269, 323, 62), 2484.5)]
)
def test_the_sample_cases_reach_their_known_optimum(shared, name, fill, cost):
    found = plan(case := case_in(shared / "cases" / "broker" / name))
    assert score_of(case, found) == (fill, pytest.approx(cost, abs=0.06))
    assert found.proof.is_optimal
