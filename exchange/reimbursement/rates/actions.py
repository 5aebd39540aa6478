"""The forms and API routes that add, change and remove rates."""

from flask import url_for

from exchange.core import clock
from exchange.core.guards import actor
from exchange.core.roles import Permission
from exchange.reimbursement.models import Rate
from exchange.reimbursement.pricing.rate_cards import RateKind
from exchange.reimbursement.rates import editing
from exchange.reimbursement.rates.schemas import RateEdit, RateInput, RateSchema
from exchange.ui.actions import Action, Actions, Subject
from exchange.ui.forms import current_values

_RATE = Subject(Rate, lambda _: url_for("reimbursement.list_rates"))

actions = Actions(
    "reimbursement",
    __name__,
    "Rates, costs, claims and payments",
    Action(
        verb=editing.add_rate,
        path="/rates",
        permission=Permission.SETTLE,
        input=RateInput,
        reply=RateSchema,
        status=201,
        title="Add a rate",
        label="Add",
        initial=lambda _: {"kind": RateKind.PAY, "starts_on": clock.today(actor().timezone)},
        success=lambda rate: f"Added {rate}.",
        back="reimbursement.list_rates",
    ),
    Action(
        verb=editing.edit_rate,
        on=_RATE,
        method="PUT",
        path="/rates/<int:rate_id>",
        permission=Permission.SETTLE,
        input=RateEdit,
        reply=RateSchema,
        page="/rates/<int:rate_id>",
        title=lambda rate: f"Change {rate}",
        lead=lambda rate: f"From {rate.source}. Offers already made keep the rate that they quoted.",
        label="Save",
        initial=lambda rate: current_values(RateEdit(), rate),
        template="reimbursement/rate.html",
        context=lambda rate: {"rate": rate},
        success=lambda rate: f"Changed {rate}.",
    ),
    Action(
        verb=editing.remove_rate,
        on=_RATE,
        method="DELETE",
        path="/rates/<int:rate_id>",
        permission=Permission.SETTLE,
        page="/rates/<int:rate_id>/remove",
        success="Removed the rate.",
    ),
)
