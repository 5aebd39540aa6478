"""API routes that read organizations and agreements, and that file an agreement's document."""

from typing import Any

from sqlalchemy.orm import selectinload

from exchange.core.access import visible
from exchange.core.api import ApiBlueprint, Paging, Search, list_of, matching, page_of
from exchange.core.guards import actor, body_limit, find, requires
from exchange.core.roles import Permission
from exchange.directory import agreements
from exchange.directory.models import Agreement, Organization
from exchange.directory.schemas import AgreementSchema, DocumentInput, OrganizationSchema
from exchange.ui.actions import UPLOAD_LIMIT

api = ApiBlueprint("directory", __name__, "Organizations and agreements")


@api.get("/organizations")
@requires(Permission.VIEW)
@api.query(Search)
@api.response(200, list_of(OrganizationSchema))
def list_organizations(query: dict[str, Any]) -> dict[str, Any]:
    """List organizations."""
    found = matching(query["q"], Organization.name, Organization.code)
    return page_of(visible(Organization, actor()).where(found), query)


@api.get("/agreements")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(AgreementSchema))
def list_agreements(query: dict[str, Any]) -> dict[str, Any]:
    """List the agreements that cover the caller."""
    parts = map(selectinload, (Agreement.members, Agreement.document))
    return page_of(visible(Agreement, actor()).options(*parts), query)


@api.post("/agreements/<int:agreement_id>/document")
@requires(Permission.ADMINISTER)
@body_limit(UPLOAD_LIMIT)
@api.arguments(DocumentInput, location="files", arg_name="body")
@api.response(200, AgreementSchema)
def file_document(agreement_id: int, body: dict[str, Any]) -> Agreement:
    """File the signed document: a PDF or a picture."""
    return agreements.file_document(find(Agreement, agreement_id), actor(), **body)


api.reads("/organizations/<int:organization_id>", Organization, OrganizationSchema, "Read an organization.")
api.reads("/agreements/<int:agreement_id>", Agreement, AgreementSchema, "Read an agreement.")
