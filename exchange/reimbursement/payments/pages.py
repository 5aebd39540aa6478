"""Pages that list payments, and pay several claims at once."""

from typing import Any

from flask import request, url_for
from sqlalchemy.orm import contains_eager

from exchange.core import clock
from exchange.core.access import visible
from exchange.core.database import db
from exchange.core.guards import actor, find, requires
from exchange.core.money import show_money, total
from exchange.core.roles import Permission
from exchange.core.words import count_of
from exchange.directory.models import Organization
from exchange.reimbursement.models import Claim, FinanceFile, Payment
from exchange.reimbursement.models.files import PAYMENT_FILES
from exchange.reimbursement.payments import recording, schemas
from exchange.reimbursement.urls import claim_url
from exchange.ui.forms import Form, form_page
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint
from exchange.ui.tables import Column, Filter, Table, table_page

pages = page_blueprint("reimbursement", __name__)

CLAIMS_TO_A_CHECK = 500
FILES_SHOWN = 10


@pages.get("/payments")
@requires(Permission.VIEW)
def list_payments() -> Page:
    own = actor().own_id
    directions = {"made": ("Made", Claim.payer_id == own), "received": ("Received", Claim.provider_id == own)}
    table = Table(
        visible(Payment, actor()).join(Payment.claim).options(contains_eager(Payment.claim)),
        [
            Column("Date", lambda one: one.date, "date", sort=Payment.date),
            Column("Reference", lambda one: one.reference + (" (reversal)" if one.reverses_id else "")),
            Column("Claim", lambda one: one.claim.number, link=lambda one: claim_url(one.claim)),
            Column("From", lambda one: one.claim.payer.name, minor=True),
            Column("To", lambda one: one.claim.provider.name, minor=True),
            Column("Amount", lambda one: one.amount, "money", sort=Payment.amount),
        ],
        search=[Payment.reference, Claim.number],
        filters=[Filter("show", "Show", directions)],
    )
    empty = "No payments. Record one on an approved claim, or import a file of them."
    imported = visible(FinanceFile, actor()).where(FinanceFile.kind.in_(PAYMENT_FILES))
    files = db.session.scalars(imported.order_by(FinanceFile.id.desc()).limit(FILES_SHOWN)).all()
    return table_page(table, "Payments", template="reimbursement/payments.html", empty=empty, files=files)


@pages.route("/payments/to/<int:organization_id>", methods=FORM_METHODS)
@requires(Permission.SETTLE)
def pay_claims(organization_id: int) -> Page:
    def save(data: dict[str, Any]) -> Page:
        payments = recording.pay_claims(actor(), **data)
        return done(f"Recorded {show_money(data['amount'])} on {count_of(len(payments), 'claim')}.", back)

    provider, back = find(Organization, organization_id), url_for(".list_payments")
    exercise = request.args.get("exercise") == "true"
    parties = {"payer_id": actor().own_id, "provider_id": provider.id, "exercise": exercise}
    owed = visible(Claim, actor()).filter_by(**parties).where(Claim.approved > Claim.paid)
    claims = db.session.scalars(owed.order_by(Claim.submitted_at, Claim.id).limit(CLAIMS_TO_A_CHECK)).all()
    if not claims and request.method == "GET":
        return done(f"Nothing is outstanding to {provider}.", url_for(".show_balances"))
    choices = {claim.id: f"{claim.number}: {show_money(claim.outstanding)} outstanding" for claim in claims}
    initial = {
        "claim_ids": list(choices),
        "amount": total(claim.outstanding for claim in claims),
        "date": clock.today(actor().timezone),
    }
    form = Form(schemas.SharedPaymentInput(), initial=initial, choices={"claim_ids": choices})
    return form_page(form, save, title=f"Record a payment to {provider}", submit="Record", back=back)
