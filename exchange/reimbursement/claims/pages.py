"""The list of claims, a claim's page, its drafting and review, and the home page's queue of claims."""

import math
from typing import Any

from flask import render_template, request, url_for
from sqlalchemy import select
from sqlalchemy.orm import joinedload

from exchange.core import clock
from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.core.errors import Invalid, NotFound
from exchange.core.guards import actor, find, requires
from exchange.core.id_lists import id_list
from exchange.core.money import show_money
from exchange.core.roles import Permission
from exchange.core.times import show_date
from exchange.core.words import label_for
from exchange.directory.models import Organization
from exchange.missions.models import Mission
from exchange.reimbursement.claims import drafts, review, rollup, schemas
from exchange.reimbursement.claims.checks import flags_on
from exchange.reimbursement.claims.lifecycle import CLAIM_LIFECYCLE
from exchange.reimbursement.claims.lines import lines_of, unreversed
from exchange.reimbursement.claims.reconciliation import reconcile
from exchange.reimbursement.costs.drafting import unpriced_and_unentered
from exchange.reimbursement.models import Claim, ClaimState, Cost, CostState
from exchange.reimbursement.notices import NEXT_STEP
from exchange.reimbursement.payments.recording import may_reverse
from exchange.reimbursement.urls import claim_url
from exchange.ui.forms import Form, form_page
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint
from exchange.ui.queues import Queue, Task
from exchange.ui.tables import Column, Filter, Table, table_page
from exchange.ui.timelines import latest_events

pages = page_blueprint("reimbursement", __name__)


LINES_SHOWN = 100


@pages.get("/claims")
@requires(Permission.VIEW)
def list_claims() -> Page:
    own, owed = actor().own_id, Claim.approved - Claim.paid
    names = [
        select(Organization.name).where(Organization.id == party).correlate(Claim).scalar_subquery()
        for party in (Claim.provider_id, Claim.payer_id)
    ]
    states = {
        str(one): (label_for(one), Claim.state == one) for one in ClaimState if one != ClaimState.MERGED
    }
    views = {
        "ours": ("Waiting on us", Claim.waiting_on(own)),
        "overdue": ("Overdue", Claim.due_on < clock.today(actor().timezone)),
        "made": ("Made by us", Claim.provider_id == own),
        "received": ("Made to us", Claim.payer_id == own),
    }
    table = Table(
        visible(Claim, actor()),
        [
            Column("Claim", _claim_label, sort=Claim.id, link=claim_url),
            Column("From", lambda one: one.provider.name, sort=names[0]),
            Column("To", lambda one: one.payer.name, sort=names[1], minor=True),
            Column("Total", lambda one: one.total, "money", sort=Claim.total),
            Column("Outstanding", lambda one: one.outstanding, "money", sort=owed, minor=True),
            Column("Status", lambda one: one.state, "status", sort=Claim.state),
            Column("Waits on", lambda one: one.waits_on and one.waits_on.name, minor=True),
            Column("Deadline", lambda one: one.due_on, "date", sort=Claim.due_on, minor=True),
        ],
        search=[Claim.number, *names],
        filters=[Filter("state", "Status", states), Filter("show", "Show", views)],
    )
    empty = "No claims. One is drafted when a unit that you lent gets home."
    return table_page(table, "Claims", template="reimbursement/listing.html", empty=empty)


def _claim_label(claim: Claim) -> str:
    return claim.number + (" (exercise)" if claim.exercise else "")


@pages.get("/claims/<int:claim_id>")
@requires(Permission.VIEW)
def show_claim(claim_id: int) -> Page:
    if successor := drafts.successor_of(claim_id, actor()):
        return done(f"That draft was combined into {successor}.", claim_url(successor))
    claim = find(Claim, claim_id)
    lines, flags = lines_of(claim), flags_on(claim)
    moves = [move.name for move in CLAIM_LIFECYCLE.moves_for(claim, actor())]
    lines.sort(key=lambda line: (not line.notes and line.cost.id not in flags, line.cost.date))
    last_page = max(1, math.ceil(len(lines) / LINES_SHOWN))
    page = min(max(1, request.args.get("page", 1, type=int)), last_page)
    missions = visible(Mission, actor()).where(Mission.id.in_(id_list(one.id for one in claim.missions)))
    return render_template(
        "reimbursement/claim.html",
        claim=claim,
        moves=moves,
        lines=lines[(page - 1) * LINES_SHOWN : page * LINES_SHOWN],
        page=page,
        last_page=last_page,
        flags=flags,
        undecided=len(review.undecided_flags(lines, flags)),
        queried=any(line.verdict == "query" for line in lines),
        unreversed=set(unreversed(claim.costs)),
        allowed=review.allowed_on(claim),
        next_step=NEXT_STEP.get(claim.state),
        reconciliation=reconcile(claim),
        r2_claims=rollup.r2_claims_on(claim),
        r1_claim=rollup.r1_claim_of(claim),
        seen_missions=db.session.scalars(missions).all(),
        may_reverse=may_reverse,
        timeline=latest_events(claim),
        **(_drafting_advice(claim) if "submit" in moves else {}),
    )


def _drafting_advice(claim: Claim) -> dict[str, Any]:
    drafted = select(Cost.mission_id).filter_by(provider_id=claim.provider_id, state=CostState.DRAFTED)
    waiting = set(db.session.scalars(drafted.distinct()))
    same = visible(Claim, actor()).filter_by(incident_id=claim.incident_id, state=ClaimState.DRAFT)
    others = db.session.scalars(
        same.where(Claim.id != claim.id).options(joinedload(Claim.mission)).order_by(Claim.id)
    )
    own = claim.mission.provider_id == claim.provider_id
    return {
        "unconfirmed": [mission for mission in claim.missions if mission.id in waiting],
        "unpriced": [
            (mission, gaps)
            for mission in claim.missions
            if mission.provider_id == claim.provider_id and (gaps := unpriced_and_unentered(mission))
        ],
        "allowance": drafts.allowance_due(claim),
        "joinable": [other.mission for other in others if own and drafts.can_combine(claim, other.mission)],
    }


@pages.post("/missions/<int:mission_id>/claim")
@requires(Permission.SETTLE)
def draft_claim(mission_id: int) -> Page:
    claim = drafts.draft_claim(
        actor(), mission_id=mission_id, mission_ids=request.form.getlist("ids", type=int)
    )
    return done("Check the claim, then submit it.", claim_url(claim))


@pages.post("/claims/<int:claim_id>/allowance")
@requires(Permission.SETTLE)
def add_allowance(claim_id: int) -> Page:
    cost = drafts.add_allowance(claim := find(Claim, claim_id), actor())
    return done(f"Added {show_money(cost.amount)} for administration.", claim_url(claim))


@pages.route("/claims/<int:claim_id>/lines/<int:cost_id>", methods=FORM_METHODS)
@requires(Permission.SETTLE)
def decide_line(claim_id: int, cost_id: int) -> Page:
    def save(data: dict[str, Any]) -> Page:
        try:
            review.decide(claim, actor(), lines=[{**data, "cost_id": cost_id}])
        except Invalid as error:
            error.fields = {name.removeprefix("lines.0."): text for name, text in error.fields.items()}
            raise
        return done(f"The claim now comes to {show_money(review.allowed_on(claim))}.", claim_url(claim))

    claim = find(Claim, claim_id)
    if not (line := next((line for line in lines_of(claim) if line.cost.id == cost_id), None)):
        raise NotFound(f"There is no such line on {claim}.")
    form = Form(schemas.VerdictInput(), choices={"verdict": schemas.REVIEWERS_VERDICTS})
    return form_page(
        form, save, template="reimbursement/decide.html", claim=claim, line=line, flags=flags_on(claim)
    )


@pages.post("/claims/<int:claim_id>/approve")
@requires(Permission.SETTLE)
def approve(claim_id: int) -> Page:
    claim = review.approve(find(Claim, claim_id), actor(), **Form(schemas.ApprovalInput()).load())
    return done(f"Approved {show_money(claim.approved)}.", claim_url(claim))


def claims_queue(viewer: Actor) -> Queue | None:
    def task(claim: Claim) -> Task:
        amount = claim.outstanding or claim.total
        title = f"{claim.number}: {show_money(amount) if amount else 'costs to confirm'}"
        deadline = f". Due {show_date(claim.due_on)}" if claim.due_on else ""
        detail = f"From {claim.provider} to {claim.payer}{deadline}{' (exercise)' if claim.exercise else ''}"
        status = "overdue" if claim.overdue else claim.state
        return Task(title, detail, claim_url(claim), label_for(NEXT_STEP[claim.state]), status)

    if not viewer.may(Permission.SETTLE):
        return None
    waiting = visible(Claim, viewer).where(Claim.waiting_on(viewer.own_id))
    rows = waiting.order_by(Claim.due_on.nulls_last(), Claim.id)
    return Queue("Claims that wait on you", rows, task, url_for("reimbursement.list_claims", show="ours"))
