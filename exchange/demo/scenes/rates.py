"""The lenders' pay rates and the compact's terms, on file before anything is offered."""

from decimal import Decimal

from sqlalchemy import select

from exchange.core.access import SYSTEM
from exchange.core.database import db
from exchange.demo.stage import Stage
from exchange.directory.models import Agreement
from exchange.reimbursement.pricing.rate_cards import RateKind
from exchange.reimbursement.rates.editing import add_rate
from exchange.reimbursement.terms.editing import set_terms

CUE = 20

# Made-up hourly pay. A blank position is any other.
PAY = {
    "Wake": {"": "31.25", "Captain": "41.50", "Paramedic": "33.80"},
    "Durham": {"": "29.60"},
    "Cumberland": {"": "26.40"},
    "Guilford": {"": "28.15"},
}


def play(stage: Stage) -> None:
    set_terms(db.session.scalars(select(Agreement).filter_by(code="EMAC")).one(), SYSTEM, preset="emac")
    fringe = {"fringe_percent": Decimal("28.5"), "overtime_fringe_percent": Decimal("9.1")}
    since = stage.time(-24 * 365).date().replace(day=1)
    for place, positions in PAY.items():
        finance = stage.finance(place)
        for position, rate in positions.items():
            add_rate(finance, kind=RateKind.PAY, code=position, rate=Decimal(rate), starts_on=since, **fringe)
