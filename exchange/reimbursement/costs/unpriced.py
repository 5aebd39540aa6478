"""What is due on a mission but has no agreed rate, and so stays off its claim unless someone adds it."""

import datetime as dt
from collections import defaultdict
from typing import NamedTuple

from sqlalchemy import select

from exchange.core.database import db
from exchange.missions.models import Mission
from exchange.reimbursement.costs.drafting import drafts_for
from exchange.reimbursement.models import Cost, Origin
from exchange.reimbursement.pricing.kinds import Category


class UnpricedWork(NamedTuple):
    description: str
    category: Category
    first: dt.date
    last: dt.date


def unpriced_on(mission: Mission) -> list[UnpricedWork]:
    days = defaultdict(list)
    for charge in (draft.charge for draft in drafts_for(mission) if draft.charge.rate is None):
        days[charge.description, charge.kind.category].append(charge.date)
    return sorted(UnpricedWork(*what, min(dates), max(dates)) for what, dates in days.items())


def unpriced_and_unentered(mission: Mission) -> list[UnpricedWork]:
    """Those in a category for which the provider has entered nothing itself."""
    entered = select(Cost.kind).filter_by(mission_id=mission.id, origin=Origin.ENTERED).distinct()
    seen_to = {kind.category for kind in db.session.scalars(entered)}
    return [one for one in unpriced_on(mission) if one.category not in seen_to]
