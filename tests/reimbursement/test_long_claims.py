"""A long timesheet takes no more statements than a short one."""

from collections import Counter
from decimal import Decimal

import pytest
from sqlalchemy import event

from exchange.core.database import db
from exchange.core.money import total
from exchange.reimbursement.costs.recording import confirm_costs, drafted_costs
from exchange.reimbursement.costs.timesheets import save_time
from exchange.reimbursement.models import CostState
from exchange.reimbursement.package.contents import contents_of
from tests.builders import acting
from tests.reimbursement.builders import DAY, a_pay_rate, a_trip, draft_of


def days_of(people):
    names = (f"Responder {one} of {people}" for one in range(people))
    return [{"name": name, "date": DAY, "hours_worked": Decimal(8)} for name in names]


def statements_for(world, people):
    """Count each statement that reaches the database. Only an insert may be repeated for many rows."""

    def count(connection, cursor, statement, parameters, context, many):
        counted.extend([statement] * (len(parameters) if many and not statement.startswith("INSERT") else 1))

    mission, provider, counted = a_trip(world), acting(world.provider), []
    event.listen(db.engine, "before_cursor_execute", count)
    try:
        save_time(mission, provider, entries=days_of(people))
        confirm_costs(mission, provider)
        contents_of(draft_of(mission))
    finally:
        event.remove(db.engine, "before_cursor_execute", count)
    return Counter(counted)


def test_pricing_confirming_and_packaging_take_no_more_statements_for_more_lines(world):
    a_pay_rate(world.provider)
    few, many = (statements_for(world, people) for people in (5, 100))
    assert many.total() <= few.total(), many - few


@pytest.mark.both_databases
def test_costs_confirmed_in_bulk_are_the_same_in_memory_and_in_the_database(world):
    def facts():
        return [(cost.id, cost.state, cost.claim) for cost in claim.costs], claim.total

    a_pay_rate(world.provider)
    mission, provider = a_trip(world), acting(world.provider)
    save_time(mission, provider, entries=days_of(5))
    claim, (left, *chosen) = draft_of(mission), drafted_costs(mission)
    assert claim.costs == []
    confirm_costs(mission, provider, cost_ids=[cost.id for cost in chosen])
    right = sorted((cost.id, CostState.CONFIRMED, claim) for cost in chosen), total(c.amount for c in chosen)
    assert facts() == right
    db.session.commit()
    db.session.expire_all()
    assert (facts(), drafted_costs(mission)) == (right, [left])
