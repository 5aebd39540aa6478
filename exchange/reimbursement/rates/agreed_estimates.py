"""A mission's current estimate: its offer's, its extension's, or the one that the states signed."""

import datetime as dt
import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, cached_property
from typing import Any

from sqlalchemy import ColumnElement, Select, Text, bindparam, case, cast, func, select

from exchange.core.database import db
from exchange.core.id_lists import id_list
from exchange.core.money import ZERO
from exchange.missions.models import Mission
from exchange.orders.emac.models import Revision, SupportAgreement, SupportState
from exchange.orders.models import Line, Offer
from exchange.reimbursement.models import ExtendedEstimate
from exchange.reimbursement.pricing.kinds import Category

_Signed = Revision.__table__.alias()
_IS_REVISED = Revision.estimate.is_not(None) & Revision.estimate.is_distinct_from(Offer.estimate)
_IS_EXTENDED = ExtendedEstimate.mission_id.is_not(None)


def _current(revised: Any, extended: Any, offered: Any) -> ColumnElement[Any]:
    """What the states signed counts if it differs from the offer, and otherwise any extension does."""
    return case((_IS_REVISED, revised), (_IS_EXTENDED, extended), else_=offered)


TOTAL = _current(Revision.estimate, ExtendedEstimate.estimate, Offer.estimate)
ITEMS_AS_JSON = cast(
    _current(Revision.estimate_items, ExtendedEstimate.estimate_items, Offer.estimate_items), Text
)
UNTIL = _current(Revision.until, ExtendedEstimate.until, Line.until)


@dataclass(frozen=True)
class AgreedEstimate:
    """An estimate for the time up to `until`. `total` is None where no rate was on file."""

    total: Decimal | None
    items: Sequence[Mapping[str, Any]]
    until: dt.datetime
    extended: bool = False

    @cached_property
    def amounts(self) -> dict[Category, Decimal]:
        return amounts_of(self.total, self.items)

    @property
    def incomplete(self) -> set[Category]:
        """The categories in which something has no rate."""
        return {_category(item) for item in self.items if not item.get("amount")}


def agreed_estimate(mission: Mission) -> AgreedEstimate:
    return _by_mission(db.session.execute(_of_one_mission(), {"mission_id": mission.id}))[mission.id]


def agreed_estimates(missions: Collection[Mission]) -> dict[int, AgreedEstimate]:
    """Return each mission's current estimate, by mission ID."""
    return _by_mission(db.session.execute(_estimates(Mission.id.in_(id_list(one.id for one in missions)))))


def with_estimates(missions: Select[Any]) -> Select[Any]:
    """Join missions to their offers and lines, and to all that `TOTAL`, `ITEMS_AS_JSON` and `UNTIL` read."""
    stands = (SupportAgreement.offer_id == Offer.id) & (SupportAgreement.state != SupportState.VOID)
    signed = select(func.max(_Signed.c.sequence)).where(
        _Signed.c.agreement_id == SupportAgreement.id, _Signed.c.requesting_signed_at.is_not(None)
    )
    in_force = (Revision.agreement_id == SupportAgreement.id) & (
        Revision.sequence == signed.correlate(SupportAgreement).scalar_subquery()
    )
    missions = missions.join(Mission.offer).join(Offer.line)
    missions = missions.outerjoin(SupportAgreement, stands).outerjoin(Revision, in_force)
    return missions.outerjoin(ExtendedEstimate, ExtendedEstimate.mission_id == Mission.id)


def amounts_of(total: Decimal | None, items: Sequence[Mapping[str, Any]]) -> dict[Category, Decimal]:
    """Return the priced amount in each category. A total with no items counts as other."""
    amounts = {Category.OTHER: total} if total and not items else {}
    for item in items:
        if item.get("amount"):
            amounts[_category(item)] = amounts.get(_category(item), ZERO) + Decimal(item["amount"])
    return amounts


def _estimates(which: ColumnElement[bool]) -> Select[*tuple[Any, ...]]:
    missions, is_extended = with_estimates(select(Mission).where(which)), ~_IS_REVISED & _IS_EXTENDED
    return missions.with_only_columns(Mission.id, TOTAL, ITEMS_AS_JSON, UNTIL, is_extended)


@cache
def _of_one_mission() -> Select[*tuple[Any, ...]]:
    return _estimates(Mission.id == bindparam("mission_id"))


def _by_mission(rows: Iterable[Any]) -> dict[int, AgreedEstimate]:
    return {one: AgreedEstimate(total, json.loads(items), *rest) for one, total, items, *rest in rows}


def _category(item: Mapping[str, Any]) -> Category:
    return Category(item.get("category", Category.OTHER))
