"""API routes that read and sign Resource Support Agreements."""

from typing import Any

from sqlalchemy.orm import selectinload

from exchange.core.access import visible
from exchange.core.api import ApiBlueprint, equal_to, list_of, page_of
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.orders.emac import schemas, signing
from exchange.orders.emac.models import SupportAgreement

api = ApiBlueprint("emac", __name__, "Resource Support Agreements between states")


@api.get("/support-agreements")
@requires(Permission.VIEW)
@api.query(schemas.SupportSearch)
@api.response(200, list_of(schemas.SupportAgreementSchema))
def list_support_agreements(query: dict[str, Any]) -> dict[str, Any]:
    """List the agreements of which the caller is a party or a state. Each interstate offer has one."""
    model = SupportAgreement
    rows = visible(model, actor()).where(*equal_to(query, model.offer_id, model.state))
    parts = map(selectinload, (model.revisions, model.requesting_state, model.assisting_state))
    return page_of(rows.options(*parts), query)


api.reads(
    "/support-agreements/<int:agreement_id>",
    SupportAgreement,
    schemas.SupportAgreementSchema,
    "Read an agreement with all its revisions.",
)


@api.post("/support-agreements/<int:agreement_id>/sign")
@requires(Permission.SIGN)
@api.body(schemas.SignatureInput)
@api.response(200, schemas.SupportAgreementSchema)
def sign(agreement_id: int, body: dict[str, Any]) -> SupportAgreement:
    """Sign as a state's authorized representative: the assisting state first, then the requesting one."""
    return signing.sign(find(SupportAgreement, agreement_id), actor(), **body)
