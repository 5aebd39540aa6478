"""The forms and API routes that add and edit organizations and agreements."""

from typing import Any

from flask import url_for

from exchange.core.guards import actor, find
from exchange.core.roles import Permission
from exchange.directory import agreements, organizations, schemas
from exchange.directory.models import Agreement, Organization
from exchange.directory.urls import agreement_url
from exchange.ui.actions import Action, Actions, Subject
from exchange.ui.controls import Picked
from exchange.ui.forms import current_values


def _below_own_organization(_: None) -> dict[str, Any]:
    own = find(Organization, actor().own_id)
    return {"parent_id": Picked(own.id, own.name), "state_code": own.state_code}


def _organization_values(organization: Organization) -> dict[str, Any]:
    parent = organization.parent and Picked(organization.parent.id, organization.parent.name)
    return current_values(schemas.OrganizationEdit(), organization, parent_id=parent)


def _drop_stale_location(_: Organization, data: dict[str, Any]) -> None:
    """A new place replaces the coordinates and time zone with which the form was filled in."""
    if data.get("place"):
        data.update(latitude=None, longitude=None, timezone=None)


def _agreement_values(agreement: Agreement) -> dict[str, Any]:
    members = [Picked(member.id, member.name) for member in agreement.members]
    return current_values(schemas.AgreementEdit(), agreement, member_ids=members)


actions = Actions(
    "directory",
    __name__,
    "Organizations and agreements",
    Action(
        verb=organizations.add_organization,
        path="/organizations",
        permission=Permission.ADMINISTER,
        input=schemas.OrganizationInput,
        reply=schemas.OrganizationSchema,
        status=201,
        title="Add an organization",
        label="Add",
        initial=_below_own_organization,
        success=lambda organization: f"Added {organization}.",
        back="directory.list_organizations",
    ),
    Action(
        verb=organizations.edit_organization,
        on=Subject(Organization, lambda _: url_for("directory.list_organizations")),
        method="PUT",
        path="/organizations/<int:organization_id>",
        permission=Permission.ADMINISTER,
        party="id",
        input=schemas.OrganizationEdit,
        reply=schemas.OrganizationSchema,
        title=str,
        label="Save",
        initial=_organization_values,
        omit=lambda _: () if actor().hosts_exchange else ("state_code", "parent_id"),
        adjust=_drop_stale_location,
        success=lambda organization: f"Saved {organization}.",
    ),
    Action(
        verb=agreements.add_agreement,
        path="/agreements",
        permission=Permission.ADMINISTER,
        input=schemas.AgreementInput,
        reply=schemas.AgreementSchema,
        status=201,
        title="Add an agreement",
        label="Add",
        success=lambda agreement: f"Added {agreement}.",
        then=agreement_url,
        back="directory.list_agreements",
    ),
    Action(
        verb=agreements.edit_agreement,
        on=Subject(Agreement, agreement_url),
        method="PUT",
        path="/agreements/<int:agreement_id>",
        permission=Permission.ADMINISTER,
        check=agreements.require_editor,
        input=schemas.AgreementEdit,
        reply=schemas.AgreementSchema,
        title=lambda agreement: f"Edit {agreement}",
        label="Save",
        initial=_agreement_values,
        success=lambda agreement: f"Saved {agreement}.",
    ),
)
