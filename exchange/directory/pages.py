"""Pages for organizations and agreements."""

from typing import Any

from flask import render_template, request, url_for
from sqlalchemy.orm import joinedload, selectinload

from exchange.core import events
from exchange.core.access import visible
from exchange.core.api import matching
from exchange.core.attachments import LARGEST_ATTACHMENT, MEGABYTE, download
from exchange.core.database import db
from exchange.core.guards import actor, body_limit, find, requires
from exchange.core.roles import Permission
from exchange.core.words import label_for
from exchange.directory import agreements, organizations, schemas
from exchange.directory.models import Agreement, Organization
from exchange.directory.vocabulary import Level
from exchange.ui.controls import Picked
from exchange.ui.forms import Form, current_values, form_page
from exchange.ui.pages import FORM_METHODS, PICKER_ROWS, Page, done, page_blueprint, picker_options
from exchange.ui.tables import Column, Filter, Table, table_page

pages = page_blueprint("directory", __name__)


@pages.get("/organizations")
@requires(Permission.ADMINISTER)
def list_organizations() -> Page:
    def edit_link(one: Organization) -> str:
        return url_for(".edit_organization", organization_id=one.id)

    table = Table(
        organizations.administered_by(actor())
        .options(joinedload(Organization.parent))
        .order_by(Organization.name),
        [
            Column("Name", lambda one: one.name, sort=Organization.name, link=edit_link),
            Column("Code", lambda one: one.code, sort=Organization.code),
            Column("Level", lambda one: label_for(one.level), sort=Organization.level),
            Column("State", lambda one: one.state_code, sort=Organization.state_code, minor=True),
            Column("Comes under", lambda one: one.parent and one.parent.name, minor=True),
        ],
        search=[Organization.name, Organization.code],
        filters=[Filter.by("level", "Level", Organization.level, Level)],
    )
    actions = {"Add an organization": url_for(".add_organization")}
    return table_page(table, "Organizations", empty="No organization is of that level.", actions=actions)


@pages.route("/organizations/new", methods=FORM_METHODS)
@requires(Permission.ADMINISTER)
def add_organization() -> Page:
    def add(data: dict[str, Any]) -> Page:
        return done(
            f"Added {organizations.add_organization(actor(), **data)}.", url_for(".list_organizations")
        )

    own = find(Organization, actor().own_id)
    initial = {"parent_id": Picked(own.id, own.name), "state_code": own.state_code}
    form = Form(schemas.OrganizationInput(), initial=initial)
    return form_page(
        form, add, title="Add an organization", submit="Add", back=url_for(".list_organizations")
    )


@pages.route("/organizations/<int:organization_id>/edit", methods=FORM_METHODS)
@requires(Permission.ADMINISTER)
def edit_organization(organization_id: int) -> Page:
    def save(data: dict[str, Any]) -> Page:
        if data.get("place"):
            data.update(latitude=None, longitude=None, timezone=None)
        return done(f"Saved {organizations.edit_organization(organization, actor(), **data)}.", back)

    organization = find(Organization, organization_id)
    actor().require(Permission.ADMINISTER, organization.id)
    back = url_for(".list_organizations")
    schema = schemas.OrganizationEdit(exclude=() if actor().hosts_exchange else ("state_code", "parent_id"))
    parent = organization.parent and Picked(organization.parent.id, organization.parent.name)
    form = Form(schema, initial=current_values(schema, organization, parent_id=parent))
    return form_page(form, save, title=organization.name, submit="Save", back=back)


@pages.get("/pickers/organizations")
@requires(Permission.VIEW)
def pick_organization() -> Page:
    found = matching(request.args.get("q", ""), Organization.name, Organization.code)
    rows = visible(Organization, actor()).where(found).order_by(Organization.name).limit(PICKER_ROWS)
    return picker_options((one.id, one.name, one.code) for one in db.session.scalars(rows))


@pages.get("/agreements")
@requires(Permission.VIEW)
def list_agreements() -> Page:
    table = Table(
        visible(Agreement, actor()).options(selectinload(Agreement.members)).order_by(Agreement.name),
        [
            Column("Name", lambda one: one.name, sort=Agreement.name, link=_agreement_url),
            Column("Scope", lambda one: label_for(one.scope), sort=Agreement.scope),
            Column("Members", lambda one: len(one.members), "number"),
            Column("Ends", lambda one: one.ends_on, "date", sort=Agreement.ends_on, minor=True),
            Column("Status", lambda one: one.status, "status"),
        ],
        search=[Agreement.name, Agreement.code],
    )
    actions = {"Add an agreement": url_for(".add_agreement")} if actor().may(Permission.ADMINISTER) else {}
    empty = "No agreement covers you yet. An admin adds one, and its members can then lend to each other."
    return table_page(table, "Agreements", empty=empty, actions=actions)


@pages.route("/agreements/new", methods=FORM_METHODS)
@requires(Permission.ADMINISTER)
def add_agreement() -> Page:
    def add(data: dict[str, Any]) -> Page:
        agreement = agreements.add_agreement(actor(), **data)
        return done(f"Added {agreement}.", _agreement_url(agreement))

    form = Form(schemas.AgreementInput())
    return form_page(form, add, title="Add an agreement", submit="Add", back=url_for(".list_agreements"))


@pages.get("/agreements/<int:agreement_id>")
@requires(Permission.VIEW)
def show_agreement(agreement_id: int) -> Page:
    agreement = find(Agreement, agreement_id)
    return render_template(
        "directory/agreement.html",
        agreement=agreement,
        may_edit=agreements.may_edit(agreement, actor()),
        timeline=events.timeline(agreement),
    )


@pages.route("/agreements/<int:agreement_id>/edit", methods=FORM_METHODS)
@requires(Permission.ADMINISTER)
def edit_agreement(agreement_id: int) -> Page:
    def save(data: dict[str, Any]) -> Page:
        return done(
            f"Saved {agreements.edit_agreement(agreement, actor(), **data)}.", _agreement_url(agreement)
        )

    agreement, schema = find(Agreement, agreement_id), schemas.AgreementEdit()
    agreements.require_editor(agreement, actor())
    members = [Picked(member.id, member.name) for member in agreement.members]
    form = Form(schema, initial=current_values(schema, agreement, member_ids=members))
    return form_page(form, save, title=f"Edit {agreement}", submit="Save", back=_agreement_url(agreement))


@pages.route("/agreements/<int:agreement_id>/document/new", methods=FORM_METHODS)
@requires(Permission.ADMINISTER)
@body_limit(LARGEST_ATTACHMENT + MEGABYTE)
def file_document(agreement_id: int) -> Page:
    def save(data: dict[str, Any]) -> Page:
        agreements.file_document(agreement, actor(), **data)
        return done("Filed the signed document.", back)

    agreement = find(Agreement, agreement_id)
    agreements.require_editor(agreement, actor())
    back, lead = _agreement_url(agreement), f"Everyone whom {agreement} covers can read it."
    form = Form(schemas.DocumentInput())
    return form_page(form, save, title="File the signed document", lead=lead, submit="File it", back=back)


@pages.get("/agreements/<int:agreement_id>/document")
@requires(Permission.VIEW)
def get_document(agreement_id: int) -> Page:
    document = agreements.signed_document(find(Agreement, agreement_id))
    return download(document.content, document.filename, document.content_type)


def _agreement_url(agreement: Agreement) -> str:
    return url_for(".show_agreement", agreement_id=agreement.id)
