"""Small situations for the pure broker. Units stand due north of the incident, at so many hours' drive."""

import math
from datetime import UTC, datetime, timedelta

from exchange.core.places import Point
from exchange.directory.vocabulary import Scope
from exchange.orders.broker.records import Coverage, Need, Situation, Unit, keep_backs_of
from exchange.typing.catalogue import Typed

AT = datetime(2026, 9, 27, 12, tzinfo=UTC)
ENGINE, LESSER_ENGINE, TEAM, EMT = Typed("E", 1), Typed("E", 2), Typed("T", None), Typed("P", None)
STATEWIDE = Coverage("NC", "Statewide aid", Scope.STATEWIDE, False, frozenset({"asker", "lender", "other"}))
COMPACT = Coverage("EMAC", "The compact", Scope.INTERSTATE, True, STATEWIDE.covers | {"afar"})


def north(hours):
    return Point(30 + math.degrees(hours * 50 / 1.2 / 3958.8), -90)


def after(hours):
    return AT + timedelta(hours=hours)


def unit(code, hours=1, typed=ENGINE, owner="lender", **details):
    return Unit(code, owner, code, code, typed, details.pop("point", north(hours)), **details)


def need(order, quantity=1, typed=ENGINE, by=6, days=3, **details):
    usual = {"requester": "asker", "point": north(0), "state_code": "NC"}
    times = {"needed_by": after(by), "until": after(by + 24 * days)}
    return Need(order, order, "1", typed=typed, quantity=quantity, **usual | times | details)


def situation(units, needs, keep_back=None, **details):
    usual = {
        "agreements": [STATEWIDE, COMPACT],
        "keep_backs": keep_backs_of(units, keep_back or {}),
        "substitutions": frozenset({(ENGINE, LESSER_ENGINE)}),
    }
    return Situation(AT, units, needs, **usual | details)


def sent(plan):
    return {(one.need.order, one.unit.code): one.quantity for one in plan.proposals}
