"""The forms and API routes for sign-offs, check-out and damage."""

from typing import Any

from flask import url_for

from exchange.core.roles import Permission
from exchange.incidents.models import Incident
from exchange.missions.actions import mission_action, strike_out_action
from exchange.missions.demobilization import check_out, schemas
from exchange.missions.demobilization.models import Damage, SignOff
from exchange.missions.models import Mission
from exchange.missions.urls import find_own_incident, on_mission_page
from exchange.ui.actions import Action, Actions, Subject
from exchange.ui.forms import current_values

DAMAGE = on_mission_page(Damage, lambda damage: damage.item)
SIGN_OFF = on_mission_page(SignOff, lambda sign_off: sign_off.name)


def _current_plan(mission: Mission) -> dict[str, Any]:
    if sheet := check_out.check_out_of(mission):
        return current_values(schemas.CheckOutInput(), sheet)
    return {"planned_release_at": mission.until, "travel_method": mission.travel_method}


actions = Actions(
    "missions",
    __name__,
    "Missions",
    Action(
        verb=check_out.require_sign_offs,
        on=Subject(Incident, lambda incident: url_for("missions.show_release_plan", incident_id=incident.id)),
        path="/incidents/<int:incident_id>/required-sign-offs",
        permission=Permission.TRACK,
        input=schemas.RequiredSignOffs,
        reply=schemas.RequiredSignOffs,
        label="Set the sign-offs",
        initial=lambda incident: {"desks": check_out.required_desks(find_own_incident(incident.id))},
        success="Saved.",
    ),
    mission_action(
        verb=check_out.sign_off,
        path="/missions/<int:mission_id>/sign-offs",
        input=schemas.SignOffInput,
        reply=schemas.SignOffSchema,
        status=201,
        label="Sign off",
        initial=lambda mission: {"desk": next(iter(check_out.unsigned_desks(mission)), None)},
        success="Signed off.",
    ),
    strike_out_action(
        verb=check_out.strike_sign_off, on=SIGN_OFF, path="/sign-offs/<int:sign_off_id>/strike-out"
    ),
    mission_action(
        verb=check_out.plan_check_out,
        path="/missions/<int:mission_id>/check-out",
        input=schemas.CheckOutInput,
        reply=schemas.CheckOutSchema,
        label="Plan the check-out",
        initial=_current_plan,
        success="The check-out is on its ICS 221.",
    ),
    mission_action(
        verb=check_out.report_damage,
        path="/missions/<int:mission_id>/damage-reports",
        input=schemas.DamageInput,
        reply=schemas.DamageSchema,
        status=201,
        label="Report damage",
        success="The damage is recorded.",
    ),
    mission_action(
        verb=check_out.add_photo,
        on=DAMAGE,
        path="/damage-reports/<int:damage_report_id>/photos",
        input=schemas.PhotoInput,
        reply=schemas.DamageSchema,
        label="Add a photo",
        success="Added.",
    ),
    strike_out_action(
        verb=check_out.strike_damage, on=DAMAGE, path="/damage-reports/<int:damage_report_id>/strike-out"
    ),
)
