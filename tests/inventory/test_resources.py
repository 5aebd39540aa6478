import re

import lxml.html
import pytest
from sqlalchemy import event
from werkzeug.datastructures import MultiDict

from exchange.accounts.identity import actor_for
from exchange.core import events
from exchange.core.database import db
from exchange.core.errors import Conflict, Invalid
from exchange.core.roles import Role
from exchange.inventory import holds, upkeep
from exchange.inventory.models import Resource
from exchange.inventory.resources import edit_resource
from exchange.inventory.vocabulary import Sharing
from tests.builders import ENGINE, STRIKE_TEAM, a_resource, acting, hours_from_now
from tests.clients import Api, signed_in
from tests.inventory.builders import PARAMEDIC, WATER, a_blackout, a_hold, a_person, a_team, hours_later

SHARED = {
    **{"name": "Engine 7", "code": "E7", "aliases": ["Big Red"], "definition": ENGINE, "type": 1},
    **{
        "home_location": "Station 7",
        "latitude": 38.8895,
        "longitude": -77.0352,
        "contact_name": "Duty officer",
    },
    **{
        "contact_phone": "555-0100",
        "contact_email": "duty@example.org",
        "manufacturer": "Alder",
        "model": "K2",
    },
    **{"certifications": "Pump test", "lead_hours": 2, "max_days": 14, "max_miles": 300, "states": ["NC"]},
    **{
        "restrictions": "Paved roads",
        "reimbursement_process": "Invoice",
        "release_instructions": "Refuel it",
    },
    **{"sustainability_needs": "Diesel", "capabilities": {"pump_gpm": 750}, "air_travel": True},
}
PRIVATE = {
    **{"serial_number": "SN-4411", "contracts": "Leased until May", "attributes": {"Paint": "Lime"}},
    **{"present_location": "County garage", "full_name": "Avery Example", "personal_phone": "555-0199"},
    **{"personal_email": "avery@example.org", "emergency_contact": "Next of kin"},
}


def test_every_nims_field_comes_back_and_a_partner_gets_only_what_is_shared(world):
    added = Api(world.provider).post("/resources", **SHARED, **PRIVATE)
    assert added.items() >= (SHARED | PRIVATE).items()
    assert added["usng"].startswith("18S UJ 234")
    assert added["shortfalls"] == ["Pump flow: 750 gpm, needs 1,000 gpm"]
    path = f"/resources/{added['id']}"
    seen, page = Api(world.partner).get(path), signed_in(world.partner).get(path).text
    assert seen.items() >= SHARED.items()
    assert not seen.keys() & PRIVATE.keys()
    assert "Paved roads" in page
    assert [text for text in (*map(str, PRIVATE.values()), "Lime") if text in page] == []
    assert Api(world.stranger).send("GET", path).status_code == 404
    assert Api(world.partner).send("GET", f"{path}/history").status_code == 404
    assert Api(world.partner).send("PATCH", path, {"name": "Ours"}).status_code == 403


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"name": ""}, "name"),
        ({"states": ["ZZ"]}, "states.0"),
        ({"present_latitude": 3}, "present_longitude"),
        ({"attributes": {"": "x"}}, "attributes"),
        ({"contact_email": "nobody"}, "contact_email"),
        ({"daily_cost": "1.005"}, "daily_cost"),
    ],
)
def test_bad_input_names_its_field_and_saves_nothing(world, body, field):
    api = Api(world.provider)
    reply = api.send("POST", "/resources", {"name": "Unit", **body})
    assert (reply.status_code, [error["field"] for error in reply.json["errors"]]) == (422, [field])
    assert api.get("/resources")["items"] == []


@pytest.mark.parametrize(
    ("kind", "typed", "shown"),
    [
        ("equipment", {"attributes.0.name": "Paint", "attributes.0.value": "<b>"}, "&lt;b&gt;"),
        ("personnel", {"name": "", "full_name": "Avery Example", "definition": PARAMEDIC}, "Paramedic 1"),
        ("team", {"definition": STRIKE_TEAM, "type": "1", "place": "18S UJ 23486 06483"}, "38.88"),
        ("package", {"is_package": "on", "mission_statement": "Pump", "daily_cost": "1,200"}, "$1,200.00"),
        ("supply", {"definition": WATER, "quantity": "40", "restock_level": "50"}, "Restock now"),
        ("facility", {"kind": "facility", "capacity": "600", "capacity_unit": "beds"}, "600 beds"),
    ],
)
def test_each_kind_is_added_from_its_form_and_can_be_opened_for_editing(world, kind, typed, shown):
    page = signed_in(world.provider)
    reply = page.submit(f"/resources/new?kind={kind}", {"name": "Unit", **typed})
    assert shown in reply.text
    form = page.get(f"{reply.request.path}/edit").text
    assert typed.keys() <= set(re.findall(r'name="([^"]+)"', form))


def test_history_says_what_changed_without_quoting_what_is_private(world):
    api, path = Api(world.provider), f"/resources/{a_resource(world.provider).id}"
    api.patch(path, lead_hours=4, personal_phone="555-0199", version=1)
    assert api.send("PATCH", path, {"lead_hours": 9, "version": 1}).status_code == 409
    last = api.get(f"{path}/history")["items"][-1]
    assert last["summary"] == "Changed lead time in hours and personal phone"
    assert last["note"] == "Lead time in hours: 0 → 4"


def test_a_record_goes_stale_until_its_owner_confirms_it(world):
    with hours_later(-24 * 181):
        path = f"/resources/{a_resource(world.provider).id}"
    page, partner = signed_in(world.provider), Api(world.partner)
    assert len(partner.get("/resources?stale=true")["items"]) == 1
    assert "1 resource not checked in 180 days" in page.get("/").text
    assert partner.send("POST", f"{path}/confirm").status_code == 403
    page.submit(f"{path}/confirm")
    assert partner.get(path)["stale"] is False


def test_a_bulk_edit_changes_only_what_was_given_and_all_or_nothing(world):
    ids = [a_resource(world.provider, lead_hours=3).id for _ in range(3)]
    theirs, page, api = a_resource(world.partner).id, signed_in(world.provider), Api(world.provider)
    assert (
        api.send("POST", "/resources/bulk-edit", {"ids": [*ids, theirs], "lead_hours": 9}).status_code == 403
    )
    form = page.submit("/resources/chosen", {"ids": ids[:2], "action": "edit"}).request.full_path
    assert "Changed 2 resources" in page.submit(form, {"mutual_aid": "no", "sharing": "everyone"}).text
    assert [
        (one["mutual_aid"], one["sharing"], one["lead_hours"], one["type"])
        for one in api.get("/resources?owner=NC-183")["items"]
    ] == [(False, "everyone", 3, 1), (False, "everyone", 3, 1), (True, "partners", 3, 1)]
    assert "Confirmed 3 resources" in page.submit("/resources/chosen", {"every_row": "on"}).text
    assert page.get("/resources/bulk-edit?ids=1,x").status_code == 422


def test_a_retired_resource_leaves_lists_and_teams_and_can_be_restored(world):
    person = a_person(world.provider)
    team, api = a_team(person, leader_id=person.id), Api(world.provider)
    signed_in(world.provider).submit(f"/resources/{person.id}/retire", {"reason": "Moved away"})
    (left,) = api.get("/resources")["items"]
    assert (left["id"], left["members"], left["leader_id"]) == (team.id, [], None)
    assert api.post(f"/resources/{person.id}/restore")["status"] == "available"


def test_what_is_promised_cannot_be_retired_reduced_restaffed_or_made_another_kind(world):
    engine, owner = a_resource(world.provider), acting(world.provider)
    a_hold(team := a_team(engine))
    db.session.commit()
    for change in (
        lambda: upkeep.retire_resource(engine, owner),
        lambda: edit_resource(engine, owner, quantity=0),
        lambda: edit_resource(team, owner, member_ids=[]),
        lambda: edit_resource(engine, owner, definition=WATER),
    ):
        with pytest.raises(Conflict, match="promised"):
            change()
        db.session.rollback()


def test_a_team_takes_only_its_owners_resources_and_a_person_as_leader(world):
    engine, person, owner = a_resource(world.provider), a_person(world.provider), acting(world.provider)
    team = a_team(engine, leader_id=person.id)
    assert set(team.members) == {engine, person}
    for target, change, why in (
        (team, {"leader_id": engine.id}, "not a person"),
        (team, {"member_ids": [a_resource(world.partner).id]}, "belongs to Durham"),
        (engine, {"member_ids": [team.id]}, "contain itself"),
    ):
        with pytest.raises(Invalid, match=why):
            edit_resource(target, owner, **change)


def test_a_partner_sees_a_blackouts_dates_but_not_its_reason(world):
    path, page = f"/resources/{a_resource(world.provider).id}", signed_in(world.provider)
    window = {"starts_at": hours_from_now(1).isoformat(), "ends_at": hours_from_now(9).isoformat()}
    assert "County fair" in page.submit(f"{path}/blackouts", {**window, "reason": "County fair"}).text
    seen = signed_in(world.partner).get(path).text
    assert "Blacked out" in seen
    assert "County fair" not in seen
    (blackout,) = Api(world.provider).get(f"{path}/blackouts")["items"]
    assert Api(world.partner).send("DELETE", f"/blackouts/{blackout['id']}").status_code == 404
    assert "no dates are blacked out" in page.submit(f"/blackouts/{blackout['id']}/lift").text


def test_keep_back_is_set_shown_and_removed_on_its_page(world):
    a_resource(world.provider, quantity=5)
    a_hold(a_resource(world.provider), -1, 5)
    page = signed_in(world.provider)
    shown = page.submit("/resources/keep-back", {"definition": ENGINE, "quantity": "2"}).text
    assert re.findall(r'<td class="number">(\d+)', shown) == ["2", "3"]
    assert "6 in service, 1 away now" in shown
    (level,) = Api(world.provider).get("/keep-back")["items"]
    assert "You keep nothing back" in page.submit(f"/resources/keep-back/{level['id']}/remove").text


@pytest.mark.both_databases
def test_totals_count_a_shared_member_once_and_leave_out_what_is_private(world, backend):
    shared, other = a_resource(world.provider, name="Shared"), a_resource(world.provider, quantity=2)
    a_team(shared, name="First")
    a_team(shared, other, name="Second", sharing=Sharing.OWNER)
    ours, theirs = (Api(one).get("/resources/totals?owner=NC-183") for one in (world.provider, world.partner))
    assert ours["by_kind"] == {"personnel": 0, "team": 2, "facility": 0, "equipment": 3}
    assert [(one["resource"]["name"], len(one["teams"])) for one in ours["overlaps"]] == [("Shared", 2)]
    assert (theirs["by_kind"]["team"], theirs["overlaps"]) == (1, [])


def test_the_list_says_how_each_resource_stands_today(world):
    holds.send_out(a_hold(a_resource(world.provider, name="A")), hours_from_now(0))
    a_hold(a_resource(world.provider, name="B", quantity=2))
    a_blackout(a_resource(world.provider, name="C"), -1, 5)
    a_blackout(a_resource(world.provider, name="D"), 4, 5)
    shown = re.findall(r'class="status [^>]*>([^<]+)', signed_in(world.provider).get("/resources").text)
    assert shown == ["Deployed", "Partly offered", "Blacked out", "Available"]


def test_an_edit_form_sent_back_as_it_came_changes_nothing(world):
    leader = a_person(world.provider)
    added = Api(world.provider).post("/resources", **SHARED, **PRIVATE, leader_id=leader.id)
    page, path = signed_in(world.provider), f"/resources/{added['id']}/edit"
    document = lxml.html.fromstring(page.get(path).text)
    for blank_row in document.xpath("//template"):
        blank_row.drop_tree()
    (form,) = document.xpath("//main//form")
    assert (
        "Saved, unchanged" in page.post(path, data=MultiDict(form.form_values()), follow_redirects=True).text
    )


def test_a_change_to_many_resources_writes_no_more_often_than_a_change_to_two(world):
    ids, manager = (
        [a_resource(world.provider).id for _ in range(20)],
        actor_for(world.provider, [Role.MANAGER], "Ann"),
    )

    def writes(chosen, home):
        sent = []

        def note(connection, cursor, statement, *_):
            sent.append(statement)

        db.session.commit()
        event.listen(db.engine, "before_cursor_execute", note)
        upkeep.edit_all(manager, ids=chosen, home_location=home)
        upkeep.confirm_all(manager, ids=chosen)
        db.session.commit()
        event.remove(db.engine, "before_cursor_execute", note)
        locking = "UPDATE resources SET version="  # on PostgreSQL, each row is locked by itself
        return sum(not statement.startswith(("SELECT", locking)) for statement in sent)

    assert writes(ids, "North yard") == writes(ids[:2], "South yard")
    summaries = [one.summary for one in events.timeline(db.session.get_one(Resource, ids[-1]))]
    assert summaries[-2:] == ["Changed home location", "Confirmed as still correct"]
