"""Help from other states: a mission under a signed agreement, its amendment, and an offer still to sign."""

from decimal import Decimal

from sqlalchemy import select

from exchange.accounts.identity import actor_for
from exchange.core.access import SYSTEM
from exchange.core.database import db
from exchange.core.roles import Role
from exchange.demo.scenes.jurisdictions import HAZMAT, IMT
from exchange.demo.scenes.routing import STAGING
from exchange.demo.scenes.storm import COAST, offer, order
from exchange.demo.stage import Stage
from exchange.directory.agreements import edit_agreement
from exchange.directory.models import Agreement
from exchange.incidents.incidents import record_declaration
from exchange.missions import commitment, movement
from exchange.missions.t_card_board.check_in import check_in
from exchange.orders import offers
from exchange.orders.emac import signing
from exchange.orders.emac.models import SupportAgreement
from exchange.orders.models import Offer

CUE = 42


def play(stage: Stage) -> None:
    with stage.at(-38):
        declared_on = stage.time(-60).date()
        incident, manager = stage.incidents[COAST], stage.manager(COAST)
        record_declaration(
            incident, manager, declaration="Executive Order 0 (exercise)", declared_on=declared_on
        )
        _recognize_licenses()
    _signed_and_extended(stage)
    with stage.at(-1):
        line = order(stage, COAST, HAZMAT, 2, 1, by=24, note="Secure drums adrift from the port.", **STAGING)
        _sign(stage, _agreement(offers.accept(offer(stage, line, "Fulton", "HM1"), manager)), "GA", 38_400)


def _recognize_licenses() -> None:
    compact = db.session.scalars(select(Agreement).filter_by(code="EMAC")).one()
    limits = "Subject to any limits that the requesting governor sets. No power of arrest."
    members = [member.id for member in compact.members]
    edit_agreement(compact, SYSTEM, member_ids=members, recognizes_licenses=True, license_conditions=limits)


def _signed_and_extended(stage: Stage) -> None:
    manager = stage.manager(COAST)
    with stage.at(-30):
        line = order(stage, COAST, IMT, 3, 1, by=-16, days=5, note="Relieve the county's staff.", **STAGING)
        accepted = offers.accept(offer(stage, line, "Richland", "IMT1"), manager)
        agreement, mission = _agreement(accepted), commitment.mission_of(accepted)
    for hour, state in ((-29, "SC"), (-28, "NC")):
        with stage.at(hour):
            _sign(stage, agreement, state, 61_500)
    with stage.at(-24):
        movement.depart(mission, stage.manager("Richland"))
    with stage.at(-19):
        check_in(mission, manager, people=12)
    with stage.at(-2):
        signing.amend(
            agreement, manager, until=stage.time(-16 + 24 * 8), reason="The river crests three days late."
        )
        _sign(stage, agreement, "SC", 98_400)


def _agreement(accepted: Offer) -> SupportAgreement:
    agreement = signing.support_agreement_of(accepted)
    assert agreement is not None
    return agreement


def _sign(stage: Stage, agreement: SupportAgreement, state: str, dollars: int) -> None:
    signer = actor_for(stage.organizations[state], [Role.AUTHORIZER], "Authorized representative")
    sequence = agreement.revisions[-1].sequence
    signing.sign(agreement, signer, signer=signer.name, sequence=sequence, estimate=Decimal(dollars))
