"""The flood's claims, one at each stage, and an older loan to another state that is still being paid."""

import io
from datetime import timedelta
from decimal import Decimal

from werkzeug.datastructures import FileStorage

from exchange.demo.scenes.jurisdictions import ENGINE
from exchange.demo.scenes.storm import COAST, offer
from exchange.demo.stage import Stage
from exchange.incidents.incidents import open_incident
from exchange.missions import commitment, movement
from exchange.missions.models import Mission
from exchange.orders import offers
from exchange.orders.emac import signing
from exchange.orders.orders import place_order
from exchange.reimbursement import claims, costs
from exchange.reimbursement.claims import review, rollup
from exchange.reimbursement.costs.recording import confirm_costs
from exchange.reimbursement.costs.work_periods import first_entries, set_work_periods
from exchange.reimbursement.files.imports import upload_file
from exchange.reimbursement.models import Claim, Cost, CostKind, FileKind, Verdict
from exchange.reimbursement.payments.recording import record_payment

CUE = 70

DAY = 24


def play(stage: Stage) -> None:
    _flood(stage)
    _across_the_state_line(stage)


def _flood(stage: Stage) -> None:
    """The first engine's claim stays as it drafted itself."""
    payer = stage.finance(COAST)
    _, flagged, disputed, part_paid, paid = stage.missions["flood"][:5]
    with stage.at(-14 * DAY):
        _spend(stage, flagged, CostKind.FUEL, "Diesel on the way home", "212.40")
        hose = _spend(stage, disputed, CostKind.OTHER, "Replacement hose", "640.00")
        _count_hours_at_home(stage, disputed)
        sent = [_submit(stage, mission) for mission in (flagged, disputed, part_paid, paid)]
    with stage.at(-9 * DAY):
        query = {"cost_id": hose.id, "verdict": Verdict.QUERY}
        review.decide(sent[1], payer, lines=[query | {"reason": "Was the hose lost on our incident?"}])
        review.dispute(sent[1], payer)
        for claim in sent[2:]:
            claims.approve(claim, payer, accept_flags=True)
    _pay(stage, sent[2], -3, Decimal(4000), "Check 20417")
    _pay(stage, sent[3], -3, sent[3].outstanding, "Check 20418")
    _upload_the_check_register(stage, sent[2])


def _count_hours_at_home(stage: Stage, mission: Mission) -> None:
    people = [
        {"name": first.name, "starts_on": first.date - timedelta(days=2), "hours_before": Decimal(24)}
        for first in first_entries(mission).values()
    ]
    set_work_periods(mission, stage.finance("Wake"), people=people)


def _upload_the_check_register(stage: Stage, claim: Claim) -> None:
    """It waits to be confirmed: one check pays the claim, and the other is for something else."""
    day = stage.time(-DAY).date()
    rows = (
        "Check date,Check #,Payee,Amount,Memo\n"
        f'{day},20431,Wake County,"$5,000.00",Flood aid {claim.number}\n'
        f"{day},20432,Coastal Office Supply,$318.20,Toner\n"
    )
    with stage.at(-DAY):
        file = FileStorage(io.BytesIO(rows.encode()), "Check register.csv")
        upload_file(stage.finance(COAST), kind=FileKind.PAYMENTS_MADE, file=file)


def _across_the_state_line(stage: Stage) -> None:
    mission = _lend_to_horry(stage, start=-110 * DAY)
    with stage.at(-95 * DAY):
        r2 = _submit(stage, mission)
    with stage.at(-80 * DAY):
        claims.approve(r2, stage.finance("NC"), accept_flags=True)
        r1 = rollup.r1_claim_of(r2)
        assert r1 is not None
        claims.approve(claims.submit(r1, stage.finance("NC")), stage.finance("SC"))
    _pay(stage, r1, -2, r1.outstanding, "Wire 5521")


def _lend_to_horry(stage: Stage, start: int) -> Mission:
    manager = stage.manager("Horry")
    with stage.at(start):
        incident = open_incident(manager, name="Waccamaw River flood exercise", declared=True)
        window = {"needed_by": stage.time(start + 8), "until": stage.time(start + 32)}
        wanted = [{"definition": ENGINE, "type": 1, "quantity": 1, **window}]
        (line,) = place_order(manager, incident_id=incident.id, lines=wanted).lines
        accepted = offers.accept(offer(stage, line, "Wake", "E3"), manager)
        agreement = signing.support_agreement_of(accepted)
        assert agreement is not None
        for state in ("NC", "SC"):
            signing.sign(agreement, stage.manager(state), signer="Authorized representative", sequence=0)
    mission = commitment.mission_of(accepted)
    steps = (
        ("depart", "Wake", 4),
        ("check_in", "Horry", 8),
        ("release", "Horry", 32),
        ("return", "Wake", 35),
    )
    for step, side, hour in steps:
        with stage.at(start + hour):
            movement.STEPS[step](mission, stage.manager(side))
    return mission


def _spend(stage: Stage, mission: Mission, kind: CostKind, what: str, amount: str) -> Cost:
    line = {"kind": kind, "date": stage.time(-19 * DAY).date(), "description": what}
    return costs.record_cost(
        mission, stage.finance("Wake"), quantity=Decimal(1), rate=Decimal(amount), **line
    )


def _submit(stage: Stage, mission: Mission) -> Claim:
    provider = stage.finance(_place_of(stage, mission.provider_id))
    confirm_costs(mission, provider)
    return claims.submit(claims.draft_claim(provider, mission_id=mission.id), provider)


def _pay(stage: Stage, claim: Claim, day: int, amount: Decimal, reference: str) -> None:
    payer = stage.finance(_place_of(stage, claim.payer_id))
    with stage.at(day * DAY):
        record_payment(claim, payer, amount=amount, date=stage.time(day * DAY).date(), reference=reference)


def _place_of(stage: Stage, organization_id: int) -> str:
    return next(place for place, one in stage.organizations.items() if one.id == organization_id)
