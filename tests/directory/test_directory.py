"""Organizations and agreements."""

import io
from datetime import timedelta

import pytest

from exchange.core import clock
from exchange.core.access import SYSTEM
from exchange.core.errors import Conflict
from exchange.core.roles import Role
from exchange.directory.agreements import add_agreement, agreement_between
from exchange.directory.organizations import ids_below, state_of
from exchange.directory.vocabulary import Scope
from tests.builders import an_organization
from tests.clients import Api, signed_in

PDF = b"%PDF-1.7 signed"


def test_an_admin_adds_organizations_only_below_its_own(world):
    body = {"name": "Wilmington", "code": "WILM", "state_code": "NC", "parent_id": world.requester.id}
    callers = (Api(world.partner), Api(world.requester, Role.MANAGER), Api(world.state, Role.ADMIN))
    assert [api.send("POST", "/organizations", body).status_code for api in callers] == [403, 403, 201]
    assert callers[2].send("POST", "/organizations", body | {"code": "wilm"}).status_code == 409
    assert (
        callers[2].send("POST", "/organizations", body | {"code": "TOP", "parent_id": None}).status_code
        == 403
    )


@pytest.mark.both_databases
def test_an_organization_two_levels_down_is_covered_and_has_its_state(world):
    city = an_organization("NC-WILM", "Wilmington", 34.2, -77.9, parent_id=world.requester.id)
    assert agreement_between(city, world.provider, declared=False) is world.agreement
    assert (state_of(city), state_of(world.stranger)) == (world.state, world.stranger)


def test_the_nearest_agreement_in_force_applies(world):
    members, day = [world.requester.id, world.provider.id], timedelta(days=1)
    pact = add_agreement(SYSTEM, code="PACT", name="Pact", scope=Scope.LOCAL, member_ids=members)
    cases = [
        ((None, clock.today()), pact, "in_force"),
        ((None, clock.today() - day), world.agreement, "ended"),
        ((clock.today() + day, None), world.agreement, "not_yet_started"),
    ]
    for (pact.starts_on, pact.ends_on), applies, standing in cases:
        assert (agreement_between(world.requester, world.provider, declared=False), pact.status) == (
            applies,
            standing,
        )
    with pytest.raises(Conflict, match="No agreement"):
        agreement_between(world.requester, world.stranger, declared=True)


def test_nobody_is_enrolled_by_an_admin_who_is_not_over_it(world):
    body = {
        "name": "Pact",
        "code": "PACT",
        "scope": "local",
        "member_ids": [world.requester.id, world.provider.id],
    }
    state = Api(world.state, Role.ADMIN)
    assert Api(world.requester).send("POST", "/agreements", body).status_code == 403
    backwards = body | {"starts_on": "2026-02-01", "ends_on": "2026-01-01"}
    assert state.send("POST", "/agreements", backwards).json["errors"][0]["field"] == "ends_on"
    assert state.send("POST", "/agreements", body | {"code": "nc-swma"}).status_code == 409
    path = f"/agreements/{state.post('/agreements', **body)['id']}"
    assert [Api(one).send("GET", path).status_code for one in (world.provider, world.partner)] == [200, 404]


def test_an_agreements_page_says_whose_licenses_are_recognized(world):
    edit = {"name": "Statewide", "scope": "statewide", "member_ids": [world.state.id]}
    path = f"/agreements/{world.agreement.id}"
    assert Api(world.requester).send("PUT", path, edit).status_code == 403
    Api(world.state).put(path, recognizes_licenses=True, license_conditions="No power of arrest.", **edit)
    assert "Recognized among members. No power of arrest." in signed_in(world.requester).get(path).text


def test_the_signed_document_is_filed_by_an_admin_and_read_by_those_covered(world):
    path, member = f"/agreements/{world.agreement.id}/document", Api(world.requester)

    def upload(api, content):
        return api.send("POST", path, data={"file": (io.BytesIO(content), "signed.pdf")}).status_code

    assert member.send("GET", path).status_code == 404
    assert [upload(member, PDF), upload(Api(world.state), b"<html>"), upload(Api(world.state), PDF)] == [
        403,
        422,
        200,
    ]
    assert member.send("GET", path).data == signed_in(world.provider).get(path).data == PDF
    assert Api(world.stranger).send("GET", path).status_code == 404
    page = signed_in(world.state).submit(f"{path}/new", {"file": (io.BytesIO(PDF), "renewed.pdf")}).text
    assert "renewed.pdf" in page


def test_a_second_state_is_not_put_under_the_first_by_the_forms_default(world):
    world.state.hosts_exchange = True
    typed = {"name": "Virginia", "code": "VA", "state_code": "VA", "level": "state"}
    admin = signed_in(world.state)
    assert (
        "cannot come under North"
        in admin.submit("/organizations/new", typed | {"parent_id": world.state.id}).text
    )
    assert "Added Virginia" in admin.submit("/organizations/new", typed).text


@pytest.mark.both_databases
def test_only_the_host_moves_an_organization_and_those_below_it_follow(world):
    world.state.hosts_exchange = True
    city = an_organization("NC-WILM", "Wilmington", 34.2, -77.9, parent_id=world.requester.id)
    path, named = f"/organizations/{world.requester.id}", {"name": "New Hanover County"}
    host, own = Api(world.state), Api(world.requester)
    assert own.send("PUT", path, named | {"parent_id": world.partner.id}).status_code == 403
    assert own.put(path, **named)["parent_id"] == world.state.id
    assert host.send("PUT", path, named | {"parent_id": city.id}).status_code == 422

    assert host.put(path, **named, parent_id=None)["parent_id"] is None
    assert (ids_below(world.requester.id), city.id in ids_below(world.state.id)) == ({city.id}, False)
    with pytest.raises(Conflict, match="No agreement"):
        agreement_between(city, world.provider, declared=False)

    typed = named | {"level": "county", "state_code": "NC", "parent_id": world.partner.id}
    assert "Saved" in signed_in(world.state).submit(f"{path}/edit", typed).text
    assert ids_below(world.partner.id) == {world.requester.id, city.id}
    assert agreement_between(city, world.provider, declared=False) is world.agreement
