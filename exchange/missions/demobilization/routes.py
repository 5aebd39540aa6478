"""Routes and pages for the release plan and check-out."""

from dataclasses import replace
from typing import Any

from flask import render_template, request, url_for
from marshmallow import fields

from exchange.core import fields as f
from exchange.core.api import Paging, RecordSchema, list_of, page_of_list
from exchange.core.errors import NotFound
from exchange.core.guards import requires
from exchange.core.roles import Permission
from exchange.incidents.models import Incident
from exchange.missions.demobilization import check_out
from exchange.missions.demobilization.models import CheckOut, Condition, Damage, Desk, SignOff
from exchange.missions.demobilization.release_plan import release_plan
from exchange.missions.doors import (
    INCIDENT,
    MISSION,
    Door,
    Subject,
    api,
    incident_in_hand,
    mission_url,
    open_doors,
    pages,
    striking,
)
from exchange.missions.models import Mission
from exchange.missions.schemas import FILE_ADVICE, AttachmentBrief, optional_text, when
from exchange.ui.forms import current_values
from exchange.ui.pages import Page
from exchange.ui.tables import PAGE_ROWS


class RequiredSignOffs(f.Schema):
    desks = f.Many(f.Choice(Desk), label="Nobody is released until these have signed", required=True)


class SignOffInput(f.Schema):
    desk = f.Choice(Desk, label="For", required=True)
    name = optional_text(label="Signed by", help="Blank means you.", width="half")
    remarks = optional_text(1000)
    at = when()


class CheckOutInput(f.Schema):
    planned_release_at = f.Moment(label="Planned release", allow_none=True)
    condition = f.Choice(
        Condition, allow_none=True, help="An unfit unit is kept from new missions once home."
    )
    remarks = optional_text(1000)
    leaves_at = f.Moment(label="Leaves", allow_none=True, section="The way home")
    travel_method = optional_text(label="Travels by", width="half")
    destination = optional_text(help="Blank means its home base.")
    overnight = f.Flag(label="Needs a room overnight", load_default=False)


class DamageInput(f.Schema):
    item = f.Text(label="What was damaged or lost", required=True)
    description = f.Paragraph(label="What happened", required=True)
    estimate = f.Amount(label="Estimated cost", load_default=None)
    at = when()
    file = f.Upload(label="Photo", load_default=None, help=FILE_ADVICE)


class PhotoInput(f.Schema):
    file = f.Upload(label="Photo", required=True, help=FILE_ADVICE)


class SignOffSchema(RecordSchema, SignOffInput):
    pass


class CheckOutSchema(RecordSchema, CheckOutInput):
    pass


class DamageSchema(RecordSchema):
    item = fields.String()
    description = fields.String()
    estimate = f.Amount(allow_none=True)
    at = fields.DateTime()
    photos = fields.List(fields.Nested(AttachmentBrief))


class ReleaseCandidateSchema(f.Schema):
    mission_id = fields.Integer()
    name = fields.String()
    agency = fields.String()
    duty = fields.String()
    until = fields.DateTime()
    planned_release_at = fields.DateTime(allow_none=True)
    daily_cost = f.Amount(allow_none=True)
    miles = fields.Float(allow_none=True)
    reason = fields.String()


@api.get("/incidents/<int:incident_id>/release-plan")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(ReleaseCandidateSchema))
def get_release_plan(incident_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """List the units on an incident in the suggested order of release."""
    return page_of_list(release_plan(incident_in_hand(incident_id)), query)


@pages.get("/incidents/<int:incident_id>/release-plan")
@requires(Permission.VIEW)
def show_release_plan(incident_id: int) -> Page:
    incident = incident_in_hand(incident_id)
    plan = release_plan(incident)
    last = max(1, -(-len(plan) // PAGE_ROWS))
    page = min(max(1, request.args.get("page", 1, int)), last)
    return render_template(
        "missions/release_plan.html",
        incident=incident,
        plan=list(enumerate(plan, 1))[(page - 1) * PAGE_ROWS : page * PAGE_ROWS],
        page=page,
        last=last,
        desks=check_out.required_desks(incident),
    )


def _required(incident: Incident) -> dict[str, list[Desk]]:
    return {"desks": check_out.required_desks(incident_in_hand(incident.id))}


def _check_out(mission: Mission) -> CheckOut:
    if sheet := check_out.check_out_of(mission):
        return sheet
    raise NotFound(f"The check-out of {mission.resource} has not been planned.")


def _planned(mission: Mission) -> dict[str, Any]:
    if sheet := check_out.check_out_of(mission):
        return current_values(CheckOutInput(), sheet)
    return {"planned_release_at": mission.until, "travel_method": mission.travel_method}


DAMAGE = Subject(Damage, "damage-reports", lambda one: mission_url(one.mission), lambda one: one.item)
SIGN_OFF = Subject(SignOff, "sign-offs", lambda one: mission_url(one.mission), lambda one: one.name)

INCIDENT.reads("required-sign-offs", RequiredSignOffs, "Read who must sign an ICS 221.", _required)
MISSION.reads("check-out", CheckOutSchema, "Read the plan for a unit's check-out.", _check_out)
MISSION.lists("sign-offs", SignOff.mission_id, SignOffSchema, "List a mission's ICS 221 sign-offs.")
MISSION.lists("damage-reports", Damage.mission_id, DamageSchema, "List what was damaged or lost.")
open_doors(
    Door(
        replace(INCIDENT, home=lambda one: url_for("missions.show_release_plan", incident_id=one.id)),
        "required-sign-offs",
        check_out.require_sign_offs,
        RequiredSignOffs,
        RequiredSignOffs,
        "Set the sign-offs",
        "Saved.",
        initial=_required,
    ),
    Door(
        MISSION,
        "sign-offs",
        check_out.sign_off,
        SignOffInput,
        SignOffSchema,
        "Sign off",
        "Signed off.",
        status=201,
        initial=lambda mission: {"desk": next(iter(check_out.unsigned_desks(mission)), None)},
    ),
    Door(
        MISSION,
        "check-out",
        check_out.plan_check_out,
        CheckOutInput,
        CheckOutSchema,
        "Plan the check-out",
        "The check-out is on its ICS 221.",
        initial=_planned,
    ),
    Door(
        MISSION,
        "damage-reports",
        check_out.report_damage,
        DamageInput,
        DamageSchema,
        "Report damage",
        "The damage is recorded.",
        status=201,
    ),
    striking(DAMAGE, check_out.strike_damage),
    striking(SIGN_OFF, check_out.strike_sign_off),
    Door(DAMAGE, "photos", check_out.add_photo, PhotoInput, DamageSchema, "Add a photo", "Added."),
)
