"""Pages that list, show and sign Resource Support Agreements."""

from typing import Any

from flask import url_for
from sqlalchemy import Select, and_, or_
from sqlalchemy.orm import contains_eager, joinedload

from exchange.core import events
from exchange.core.access import Actor, visible
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.inventory.models import Resource
from exchange.orders.emac import schemas, signing
from exchange.orders.emac.models import SupportAgreement, SupportState
from exchange.orders.emac.urls import support_url
from exchange.orders.models import Line, Offer
from exchange.orders.notices import mark_if_exercise
from exchange.ui.forms import Form, form_page
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint
from exchange.ui.queues import Queue, Task
from exchange.ui.tables import Column, Filter, Table, table_page

pages = page_blueprint("emac", __name__)


@pages.get("/support-agreements")
@requires(Permission.VIEW)
def list_agreements() -> Page:
    table = Table(
        _visible_agreements(actor()),
        [
            Column("Agreement", lambda one: one.number, sort=SupportAgreement.id, link=support_url),
            Column("Resource", lambda one: one.offer.resource.name, sort=Resource.name),
            Column("From", lambda one: one.offer.resource.owner.name, minor=True),
            Column("For", lambda one: one.offer.line.order.incident.name, minor=True),
            Column("Status", lambda one: one.state, "status", sort=SupportAgreement.state),
        ],
        search=[SupportAgreement.number, Resource.name],
        filters=[Filter.by("state", "Status", SupportAgreement.state, SupportState)],
    )
    return table_page(
        table, "Support agreements between states", empty="None yet. Each offer across a state line gets one."
    )


@pages.route("/support-agreements/<int:agreement_id>", methods=FORM_METHODS)
@requires(Permission.VIEW)
def show_agreement(agreement_id: int) -> Page:
    """Show the terms, with the form that signs them."""

    def sign(data: dict[str, Any]) -> Page:
        signing.sign(agreement, actor(), **data)
        waits_on = agreement.next_signer
        then = f"It now waits on {waits_on}." if waits_on else "Both states have signed."
        return done(f"Signed {agreement.number}. {then}", support_url(agreement))

    agreement = find(SupportAgreement, agreement_id)
    offer, latest = agreement.offer, agreement.revisions[-1]
    initial = {"signer": actor().name, "sequence": latest.sequence}
    return form_page(
        Form(schemas.SignatureInput(), initial=initial),
        sign,
        template="emac/agreement.html",
        agreement=agreement,
        moves=[move.name for move in signing.SUPPORT_LIFECYCLE.moves_for(agreement, actor())],
        may_amend=signing.may_amend(agreement, actor()),
        sees_offer=bool({offer.requester_id, offer.provider_id} & actor().overseen),
        timeline=events.timeline(agreement),
    )


def offer_panel(offer: Offer) -> dict[str, Any] | None:
    agreement = signing.support_agreement_of(offer)
    return {"agreement": agreement} if agreement else None


def agreements_to_sign(actor: Actor) -> Queue | None:
    def task(agreement: SupportAgreement) -> Task:
        line, resource = agreement.offer.line, agreement.offer.resource
        detail = mark_if_exercise(line.order, f"{resource.owner} to {line.order.requester}")
        return Task(
            f"{agreement.number}: {resource}", detail, support_url(agreement), "Review", line.priority
        )

    if not actor.may(Permission.SIGN):
        return None
    model = SupportAgreement
    ours = or_(
        and_(model.state == SupportState.UNSIGNED, model.assisting_state_id == actor.own_id),
        and_(model.state == SupportState.PART_SIGNED, model.requesting_state_id == actor.own_id),
    )
    rows = _visible_agreements(actor).where(ours).order_by(model.id)
    return Queue("Support agreements to sign", rows, task, url_for("emac.list_agreements"))


def _visible_agreements(actor: Actor) -> Select[SupportAgreement]:
    offer = contains_eager(SupportAgreement.offer)
    rows = visible(SupportAgreement, actor).join(SupportAgreement.offer).join(Offer.resource)
    return rows.options(
        offer.contains_eager(Offer.resource), offer.options(joinedload(Offer.line).joinedload(Line.order))
    )
