"""Pages for a mission's costs, receipts and injuries."""

from typing import Any

from flask import render_template, request, url_for

from exchange.core import clock
from exchange.core.access import visible
from exchange.core.attachments import LARGEST_ATTACHMENT, MEGABYTE, download, store_upload
from exchange.core.database import db
from exchange.core.guards import actor, body_limit, find, requires
from exchange.core.money import show_money, total
from exchange.core.roles import Permission
from exchange.core.times import to_local
from exchange.core.words import count_of, label_for
from exchange.missions.demobilization.models import Damage
from exchange.missions.models import Mission
from exchange.reimbursement.blueprints import claim_url, costs_url, pages
from exchange.reimbursement.claims.lines import unreversed
from exchange.reimbursement.costs import injuries, recording, schemas
from exchange.reimbursement.costs.unpriced import unpriced_on
from exchange.reimbursement.models import Claim, ClaimState, Cost, CostKind, CostReceipt, Injury
from exchange.reimbursement.pricing.terms import Terms
from exchange.reimbursement.rates.agreed_estimates import agreed_estimate
from exchange.ui.forms import Form, form_page
from exchange.ui.pages import FORM_METHODS, Page, done

_KINDS = {kind: label_for(kind) for kind in CostKind if kind is not CostKind.PROVIDER_CLAIM}


def mission_panel(mission: Mission) -> dict[str, Any]:
    """What the viewer may know of a mission's money. Drafts are the provider's alone."""
    costs = list(
        db.session.scalars(visible(Cost, actor()).filter_by(mission_id=mission.id).where(Cost.incurred()))
    )
    drafted = recording.drafted_costs(mission) if actor().own_id == mission.provider_id else []
    claims = visible(Claim, actor()).where(Claim.missions.contains(mission)).order_by(Claim.id)
    return {
        "mission": mission,
        "agreed": agreed_estimate(mission),
        "costs": sorted(costs, key=lambda cost: (cost.date, cost.id)),
        "confirmed_total": total(cost.amount for cost in costs),
        "drafted": drafted,
        "drafted_total": total(cost.amount for cost in drafted),
        "claims": db.session.scalars(claims).all(),
        "may_record": actor().may(Permission.RECORD_COSTS, mission.provider_id),
        "may_claim": actor().may(Permission.SETTLE, mission.provider_id)
        and mission.provider_id != mission.requester_id
        and any(cost.claim is None or cost.claim.state is ClaimState.DRAFT for cost in costs),
    }


@pages.get("/missions/<int:mission_id>/costs")
@requires(Permission.VIEW)
def show_costs(mission_id: int) -> Page:
    mission = find(Mission, mission_id)
    context = mission_panel(mission)
    return render_template(
        "reimbursement/costs.html",
        **context,
        standing=set(unreversed(context["costs"])),
        takes_receipts=recording.takes_receipts,
        unpriced=unpriced_on(mission) if context["may_record"] else [],
        terms=Terms.of(mission.terms),
        damage=Damage.of(mission),
        injuries=db.session.scalars(visible(Injury, actor()).filter_by(mission_id=mission.id)).all(),
    )


@pages.route("/missions/<int:mission_id>/costs/new", methods=FORM_METHODS)
@requires(Permission.RECORD_COSTS)
@body_limit(LARGEST_ATTACHMENT + MEGABYTE)
def record_cost(mission_id: int) -> Page:
    def save(data: dict[str, Any]) -> Page:
        file = data.pop("file", None)
        cost = recording.record_cost(mission, actor(), **data)
        if file:
            recording.attach_receipt(cost, actor(), store_upload(file))
        return done(f"Recorded {show_money(cost.amount or cost.donated_value)}.", costs_url(mission))

    mission = find(Mission, mission_id)
    actor().require(Permission.RECORD_COSTS, mission.provider_id)
    initial = {"kind": "labor", "date": to_local(mission.ended_at or clock.now(), mission.timezone).date()}
    form = Form(
        schemas.CostWithReceiptInput(), initial=initial, zone=mission.timezone, choices={"kind": _KINDS}
    )
    return form_page(form, save, title=f"Add a cost to {mission}", submit="Add", back=costs_url(mission))


@pages.post("/missions/<int:mission_id>/costs/drafted")
@requires(Permission.RECORD_COSTS)
def settle_drafts(mission_id: int) -> Page:
    mission, discarding = find(Mission, mission_id), "discard" in request.form
    verb = recording.discard_costs if discarding else recording.confirm_costs
    costs = verb(mission, actor(), cost_ids=request.form.getlist("ids", type=int))
    return done(
        f"{'Discarded' if discarding else 'Confirmed'} {count_of(len(costs), 'cost')}.", costs_url(mission)
    )


@pages.post("/costs/<int:cost_id>/reverse")
@requires(Permission.RECORD_COSTS)
def reverse_cost(cost_id: int) -> Page:
    return done("Reversed.", costs_url(recording.reverse_cost(find(Cost, cost_id), actor()).mission))


@pages.route("/costs/<int:cost_id>/receipts/new", methods=FORM_METHODS)
@requires(Permission.RECORD_COSTS)
@body_limit(LARGEST_ATTACHMENT + MEGABYTE)
def attach_receipt(cost_id: int) -> Page:
    def save(data: dict[str, Any]) -> Page:
        recording.attach_receipt(cost, actor(), store_upload(data["file"]))
        return done("Attached the receipt.", back)

    cost = find(Cost, cost_id)
    back = claim_url(cost.claim) if cost.claim else costs_url(cost.mission)
    lead = f"{cost.description}, {show_money(cost.amount)}"
    return form_page(
        Form(schemas.CostReceiptInput()),
        save,
        title="Attach a receipt",
        lead=lead,
        submit="Attach",
        back=back,
    )


@pages.get("/cost-receipts/<int:receipt_id>")
@requires(Permission.VIEW)
def download_receipt(receipt_id: int) -> Page:
    file = find(CostReceipt, receipt_id).attachment
    return download(file.content, file.filename, file.content_type)


@pages.route("/missions/<int:mission_id>/injuries/new", methods=FORM_METHODS)
@requires(Permission.RECORD_COSTS)
def record_injury(mission_id: int) -> Page:
    def save(data: dict[str, Any]) -> Page:
        injuries.record_injury(mission, actor(), **data)
        return done("Logged the injury.", costs_url(mission))

    mission = find(Mission, mission_id)
    form = Form(schemas.InjuryInput(), initial={"date": clock.today(mission.timezone)})
    lead = "Only your own managers and finance staff see this."
    back = url_for(".show_costs", mission_id=mission.id)
    return form_page(form, save, title=f"Log an injury on {mission}", lead=lead, submit="Log it", back=back)
