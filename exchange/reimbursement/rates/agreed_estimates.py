"""A mission's current estimate: its offer's, its extension's, or the one that the states signed."""

import datetime as dt
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import selectinload

from exchange.core.database import db
from exchange.core.money import ZERO
from exchange.missions.models import Mission
from exchange.orders.emac.models import Revision, SupportAgreement
from exchange.reimbursement.models import ExtendedEstimate
from exchange.reimbursement.pricing.kinds import Category


@dataclass(frozen=True)
class AgreedEstimate:
    """An estimate for the time up to `until`. `total` is None where no rate was on file."""

    total: Decimal | None
    items: Sequence[Mapping[str, Any]]
    until: dt.datetime
    extended: bool = False

    @cached_property
    def amounts(self) -> dict[Category, Decimal]:
        """The priced amount in each category. A total with no items counts as other."""
        amounts = {Category.OTHER: self.total} if self.total and not self.items else {}
        for item in self.items:
            if item.get("amount"):
                amounts[_category(item)] = amounts.get(_category(item), ZERO) + Decimal(item["amount"])
        return amounts

    @property
    def incomplete(self) -> set[Category]:
        """The categories in which something has no rate."""
        return {_category(item) for item in self.items if not item.get("amount")}


def agreed_estimate(mission: Mission) -> AgreedEstimate:
    return agreed_estimates([mission])[mission.id]


def agreed_estimates(missions: Collection[Mission]) -> dict[int, AgreedEstimate]:
    """Return each mission's current estimate, by mission ID."""
    rows = select(SupportAgreement).where(SupportAgreement.offer_id.in_([one.offer_id for one in missions]))
    agreements = db.session.scalars(rows.options(selectinload(SupportAgreement.revisions)))
    signed = {agreement.offer_id: agreement.in_force for agreement in agreements}
    longer = select(ExtendedEstimate).where(ExtendedEstimate.mission_id.in_([one.id for one in missions]))
    extended = {one.mission_id: one for one in db.session.scalars(longer)}
    return {one.id: _agreed(one, signed.get(one.offer_id), extended.get(one.id)) for one in missions}


def _agreed(mission: Mission, signed: Revision | None, extended: ExtendedEstimate | None) -> AgreedEstimate:
    offer = mission.offer
    if signed and signed.estimate not in (None, offer.estimate):
        return AgreedEstimate(signed.estimate, signed.estimate_items, signed.until)
    if extended:
        return AgreedEstimate(extended.estimate, extended.estimate_items, extended.until, extended=True)
    return AgreedEstimate(offer.estimate, offer.estimate_items, offer.line.until)


def _category(item: Mapping[str, Any]) -> Category:
    return Category(item.get("category", Category.OTHER))
