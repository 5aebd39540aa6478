"""One declaration gives a verb its form and its API route. Incidents serve as the example."""

from exchange.core.roles import Role
from tests.builders import an_incident
from tests.clients import Api, signed_in


def test_the_form_and_the_route_refuse_the_same_input_and_the_form_keeps_it(world):
    path = f"/incidents/{an_incident(world.requester).id}/declaration"
    future = {"declaration": "<b>EO 315</b>", "declared_on": "2099-01-01"}
    page, reply = (
        signed_in(world.requester).submit(path, future),
        Api(world.requester).send("POST", path, future),
    )
    assert (page.status_code, reply.status_code) == (422, 422)
    assert reply.json["errors"][0]["message"] in page.text
    assert 'value="&lt;b&gt;EO 315&lt;/b&gt;"' in page.text


def test_an_action_with_no_record_is_at_new_and_leads_to_what_it_made(world):
    page = signed_in(world.requester).submit("/incidents/new", {"name": "Flood", "state_code": "NC"})
    (made,) = Api(world.requester).get("/incidents")["items"]
    assert page.request.path == f"/incidents/{made['id']}"
    assert "Opened Flood." in page.text


def test_an_action_with_no_input_is_a_button_that_a_get_cannot_press(world):
    path, browser = f"/incidents/{an_incident(world.requester).id}", signed_in(world.requester)
    assert browser.get(f"{path}/close").status_code == 405
    assert Api(world.requester).get(path)["state"] == "open"
    assert "Closed Storm." in browser.submit(f"{path}/close").text
    assert Api(world.requester).get(path)["state"] == "closed"


def test_only_the_party_with_the_role_may_open_the_form(world):
    incident = an_incident(world.requester)
    incident.shared = True
    callers = [
        (world.requester, Role.MANAGER),
        (world.requester, Role.VIEWER),
        (world.provider,),
        (world.stranger,),
    ]
    replies = [signed_in(*caller).get(f"/incidents/{incident.id}/edit") for caller in callers]
    assert [reply.status_code for reply in replies] == [200, 403, 403, 404]
