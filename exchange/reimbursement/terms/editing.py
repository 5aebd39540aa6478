"""Setting an agreement's terms."""

from typing import Any

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import begin_edit
from exchange.core.errors import Forbidden, Invalid
from exchange.directory.agreements import may_edit
from exchange.directory.models import Agreement
from exchange.reimbursement.pricing.terms import Terms
from exchange.reimbursement.terms.columns import terms_from_row


def set_terms(agreement: Agreement, actor: Actor, *, version: int | None = None, **given: Any) -> Terms:
    """Replace the terms. What is left out comes from the preset, or else the defaults.

    Missions already agreed keep the terms that they froze.
    """
    if not may_edit(agreement, actor):
        raise Forbidden("Only an admin over every member may change an agreement's terms.")
    begin_edit(agreement, version)
    try:
        agreement.terms = terms_from_row(given)
    except ValueError as error:
        raise Invalid(str(error), field="admin_percent") from None
    events.record(agreement, "terms", actor, f"Changed the terms of {agreement}", detail=agreement.terms)
    return Terms.of(agreement.terms)
