from dataclasses import replace
from datetime import UTC, datetime

from exchange.core import clock
from exchange.missions.ics_forms import units
from exchange.missions.ics_forms.downloads import INCIDENT_FORMS
from exchange.missions.ics_forms.printer import FormPrinter
from exchange.missions.t_card_board.models import Card
from tests.builders import a_line, a_mission, a_resource, acting, an_incident
from tests.clients import Api, signed_in
from tests.missions.builders import pages_of, units_on_one_incident

NAME = "Doña #panic() *1*"


def text_of(reply):
    assert reply.mimetype == "application/pdf", reply.text
    return " ".join(pages_of(reply.data))


def test_each_form_of_an_incident_is_filled_from_its_records(world):
    mission, api = (
        a_mission(world, "checked_in", resource=a_resource(world.provider, name=NAME)),
        Api(world.requester),
    )
    api.post(f"/cards/{Card.of(mission).id}/status", assignment="Division Q")
    api.post(f"/missions/{mission.id}/sign-offs", desk="time", name="Timekeeper")
    expected = {
        "ics-210": ["Assigned: Division Q", NAME],
        "ics-211": ["Division Q", NAME, mission.offer.line.number],
        "ics-213rr": ["Pumper", "Wake County"],
        "ics-218": ["Division Q", NAME],
        "ics-219": ["219-3 ENGINE (ROSE)", NAME],
        "ics-221": ["Timekeeper", NAME],
    }
    for form in INCIDENT_FORMS:
        text = text_of(api.send("GET", f"/incidents/{mission.incident_id}/forms/{form}.pdf"))
        assert [words for words in [*expected[form], "ADAPTED"] if words not in text] == []


def test_an_incident_with_nobody_on_it_still_has_its_forms(world):
    client, incident = signed_in(world.requester), an_incident(world.requester, exercise=True)
    for form in INCIDENT_FORMS:
        assert "EXERCISE" in text_of(client.get(f"/incidents/{incident.id}/forms/{form}.pdf"))


def test_the_mission_order_carries_the_nine_notification_items(world):
    line, api = a_line(world.requester), Api(world.provider)
    order, mission = line.order, a_mission(world, line=line)
    order.reporting_place, order.safety_concerns, order.funding_code = "Pier 4", "Downed lines", "FUND-7"
    api.post(f"/missions/{mission.id}/travel", departure_point="Station 9", travel_method="Convoy")
    text = text_of(api.send("GET", f"/missions/{mission.id}/forms/mission-order.pdf"))
    wanted = [
        "Station 9",
        "Convoy",
        "Pier 4",
        "3 days",
        line.number,
        order.incident.number,
        "FUND-7",
        "Downed",
    ]
    assert [words for words in [*wanted, *(f"{n}. " for n in range(1, 10))] if words not in text] == []


def test_a_partner_s_copy_of_a_request_hides_the_other_suppliers_and_the_funding(world):
    mission = a_mission(world)
    mission.offer.line.order.funding_code = "FUND-7"
    partner = Api(world.partner)
    text = text_of(partner.send("GET", f"/orders/{mission.offer.line.order_id}/forms/ics-213rr.pdf"))
    assert ("Wake" in text, "FUND-7" in text, "Pumper" in text) == (False, False, True)
    assert partner.send("GET", f"/offers/{mission.offer_id}/forms/rsa.pdf").status_code == 404
    assert "In force" in text_of(Api(world.provider).send("GET", f"/offers/{mission.offer_id}/forms/rsa.pdf"))


def test_a_very_large_form_comes_in_parts_that_say_so(world, monkeypatch):
    incident, _ = units_on_one_incident(world, 2)
    monkeypatch.setitem(INCIDENT_FORMS, "ics-211", replace(INCIDENT_FORMS["ics-211"], size=1))
    api, path = Api(world.requester), f"/incidents/{incident.id}/forms/ics-211.pdf"
    assert "PART 2 OF 2" in text_of(api.send("GET", f"{path}?part=2"))
    assert api.send("GET", f"{path}?part=3").status_code == 404


def test_a_short_time_from_across_a_change_of_the_clocks_names_its_zone(world):
    paper = FormPrinter(an_incident(world.requester), acting(world.requester))
    summer, winter = datetime(2026, 10, 31, 16, tzinfo=UTC), datetime(2026, 11, 2, 17, tzinfo=UTC)
    with clock.fixed_at(winter):
        assert (paper.zone, paper.short_time(winter)) == ("EST", "11/02/26 12:00")
        assert paper.short_time(summer) == "10/31/26 12:00 EDT"


def test_an_accepted_offer_leads_to_its_mission_and_within_a_state_is_not_emacs(world):
    mission, browser = a_mission(world), signed_in(world.provider)
    assert f'href="/missions/{mission.id}"' in browser.get(f"/offers/{mission.offer_id}").text
    assert "EMAC" not in text_of(browser.get(f"/offers/{mission.offer_id}/forms/rsa.pdf"))


def test_a_form_is_the_same_however_its_units_are_batched(world, monkeypatch):
    def documents():
        printer = FormPrinter(incident, acting(world.requester))
        return [form.document(printer) for form in INCIDENT_FORMS.values()]

    incident, _ = units_on_one_incident(world, 3)
    with clock.fixed_at(clock.now()):
        at_once = documents()
        monkeypatch.setattr(units, "UNITS_IN_A_BATCH", 2)
        assert documents() == at_once
    assert len(at_once[1].sheets[0].parts[0].rows) == 3
