"""Pages for organizations and agreements."""

from typing import Any

from flask import render_template, request, url_for
from sqlalchemy.orm import joinedload, selectinload

from exchange.core.access import visible
from exchange.core.api import matching
from exchange.core.database import db
from exchange.core.guards import actor, body_limit, find, requires
from exchange.core.roles import Permission
from exchange.core.words import label_for
from exchange.directory import agreements, organizations, schemas
from exchange.directory.models import Agreement, Organization
from exchange.directory.urls import agreement_url
from exchange.directory.vocabulary import Level
from exchange.ui.actions import UPLOAD_LIMIT
from exchange.ui.forms import Form, form_page
from exchange.ui.pages import FORM_METHODS, PICKER_ROWS, Page, done, page_blueprint, picker_options
from exchange.ui.tables import Column, Filter, Table, table_page
from exchange.ui.timelines import latest_events

pages = page_blueprint("directory", __name__)


@pages.get("/organizations")
@requires(Permission.ADMINISTER)
def list_organizations() -> Page:
    def edit_link(one: Organization) -> str:
        return url_for(".edit_organization", organization_id=one.id)

    rows = organizations.administered_by(actor()).options(joinedload(Organization.parent))
    table = Table(
        rows.order_by(Organization.name),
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
            Column("Name", lambda one: one.name, sort=Agreement.name, link=agreement_url),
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


@pages.get("/agreements/<int:agreement_id>")
@requires(Permission.VIEW)
def show_agreement(agreement_id: int) -> Page:
    agreement = find(Agreement, agreement_id)
    return render_template(
        "directory/agreement.html",
        agreement=agreement,
        may_edit=agreements.may_edit(agreement, actor()),
        timeline=latest_events(agreement),
    )


@pages.route("/agreements/<int:agreement_id>/document/new", methods=FORM_METHODS)
@requires(Permission.ADMINISTER)
@body_limit(UPLOAD_LIMIT)
def file_document(agreement_id: int) -> Page:
    def save(data: dict[str, Any]) -> Page:
        agreements.file_document(agreement, actor(), **data)
        return done("Filed the signed document.", back)

    agreement = find(Agreement, agreement_id)
    agreements.require_editor(agreement, actor())
    back, lead = agreement_url(agreement), f"Everyone whom {agreement} covers can read it."
    form = Form(schemas.DocumentInput())
    return form_page(form, save, title="File the signed document", lead=lead, submit="File it", back=back)
