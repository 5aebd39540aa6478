import re

import pytest
from sqlalchemy import select

from exchange.accounts import api_tokens, invitations, members
from exchange.accounts.identity import member_actor
from exchange.accounts.models import ApiToken, User
from exchange.core import clock
from exchange.core.errors import Conflict
from exchange.core.roles import Role
from tests.accounts.people import PASSWORD, a_browser, a_member, is_in, path_of, send, sign_in, stored
from tests.builders import acting, hours_from_now
from tests.clients import Api, signed_in

GRANTS = [("/tokens", {"name": "CAD"}), ("/invitations", {"email": "new@example.org"})]


def calls(secret, path="/me", method="GET", **options):
    return a_browser().open(
        f"/api/v1{path}", method=method, headers={"Authorization": f"Bearer {secret}"}, **options
    )


@pytest.mark.parametrize(("path", "body"), GRANTS)
def test_an_admin_grants_at_home_and_below_but_not_beside_or_above(world, path, body):
    def status(caller, organization):
        return caller.send(
            "POST", path, {**body, "roles": ["admin"], "organization_id": organization.id}
        ).status_code

    county, state = Api(world.requester, Role.ADMIN), Api(world.state, Role.ADMIN)
    assert [status(county, one) for one in (world.requester, world.provider, world.state)] == [201, 403, 403]
    assert [status(state, one) for one in (world.requester, world.stranger)] == [201, 403]
    assert status(Api(world.state, *set(Role) - {Role.ADMIN}), world.state) == 403
    world.provider.hosts_exchange = True
    assert status(state, world.provider) == 403, "that would make the state's admin everyone's"
    assert status(Api(world.provider), world.stranger) == 201


def test_nobody_enrols_an_organization_beyond_their_authority_in_an_agreement(world):
    body = {"code": "X", "name": "X", "scope": "local", "member_ids": [world.requester.id, world.stranger.id]}
    assert Api(world.requester).send("POST", "/agreements", body).status_code == 403


def test_a_change_of_roles_takes_effect_at_once_and_only_by_their_admin(world):
    path, client = f"/members/{a_member(world.requester, Role.VIEWER).id}", sign_in()
    assert Api(world.provider).send("PUT", path, {"roles": ["admin"]}).status_code == 404
    assert client.get("/members").status_code == 403
    Api(world.state).put(path, roles=["admin"])
    assert client.get("/members").status_code == 200


def test_an_organization_cannot_remove_its_own_last_admin(world):
    membership = a_member(world.requester, Role.ADMIN)
    with pytest.raises(Conflict, match="your own admin role"):
        members.remove_member(membership, member_actor(membership))
    assert "last admin" in Api(world.requester).send("DELETE", f"/members/{membership.id}").text
    Api(world.state).delete(f"/members/{membership.id}")


@pytest.mark.parametrize(("method", "body"), [("DELETE", None), ("PUT", {"roles": ["viewer"]})])
def test_what_an_admin_handed_out_ends_with_their_authority(world, method, body):
    admin = member_actor(membership := a_member(world.requester, Role.ADMIN))
    _, token = api_tokens.issue_token(admin, name="Kept at home", roles=[Role.ADMIN])
    _, invitation = invitations.invite(admin, email="alias@example.org", roles=[Role.ADMIN])
    second = calls(token, "/tokens", "POST", json={"name": "Its child", "roles": ["admin"]}).json["token"]
    unrelated = Api(world.requester)
    assert "Kept at home and Its child" in signed_in(world.state).get(f"/members/{membership.id}").text
    Api(world.state).send(method, f"/members/{membership.id}", body)
    assert [calls(one).status_code for one in (token, second, unrelated.token)] == [401, 401, 200]
    assert a_browser().get(f"/join/{invitation}").status_code == 404


def test_a_token_is_shown_once_stored_as_a_hash_and_revoked_at_once(world):
    admin = signed_in(world.requester)
    secret = re.search(r'value="(mae_[^"]+)"', send(admin, "/tokens/new", name="CAD", roles="viewer").text)[1]
    (token,) = stored(select(ApiToken))
    assert secret not in token.secret_hash + admin.get(f"/tokens/{token.id}").text
    assert calls(secret).json["roles"] == ["viewer"]
    admin.submit(f"/tokens/{token.id}/revoke")
    assert calls(secret).status_code == 401


def test_a_token_expires_and_can_give_nothing_a_longer_life(world):
    admin, soon = Api(world.requester), hours_from_now(2)
    token = admin.post("/tokens", name="Surge", roles=["admin"], expires_at=soon.isoformat())
    child = calls(token["token"], "/tokens", "POST", json={"name": "Child", "roles": ["admin"]}).json
    extended = calls(token["token"], f"/tokens/{token['id']}/expiry", "PUT", json={}).json
    assert child["expires_at"] == extended["expires_at"] == token["expires_at"]
    with clock.fixed_at(hours_from_now(3)):
        assert calls(token["token"]).status_code == 401
        assert admin.send("PUT", f"/tokens/{token['id']}/expiry", {}).status_code == 409
    assert (
        "still to come"
        in send(signed_in(world.requester), f"/tokens/{token['id']}", expires_at="2020-01-01T00:00").text
    )
    assert admin.put(f"/tokens/{token['id']}/expiry")["expires_at"] is None


@pytest.mark.both_databases
def test_an_invitation_works_once_and_not_after_it_is_withdrawn_or_old(world):
    admin = Api(world.requester)
    used, withdrawn, old = (
        admin.post("/invitations", email=f"{n}@example.org", roles=["finance"]) for n in "abc"
    )
    send(client := a_browser(), path_of(used["url"]), your_name="Clerk", password=PASSWORD)
    admin.post(f"/invitations/{withdrawn['id']}/withdraw")
    assert is_in(client)
    assert [one["id"] for one in admin.get("/invitations")["items"]] == [old["id"]]
    assert [a_browser().get(path_of(one["url"])).status_code for one in (used, withdrawn, old)] == [
        404,
        404,
        200,
    ]
    with clock.fixed_at(hours_from_now(7 * 24 + 1)):
        assert a_browser().get(path_of(old["url"])).status_code == 404


def test_an_invitation_never_opens_an_existing_account(world):
    a_member(world.requester)
    _, secret = invitations.invite(acting(world.stranger), email="member@example.org", roles=[Role.VIEWER])
    send(
        inviter := a_browser(),
        f"/join/{secret}",
        page="/sign-in",
        your_name="X",
        password="chosen by the inviter",
    )
    assert not is_in(inviter)
    assert "<strong>Horry County</strong>" in send(sign_in(), f"/join/{secret}").text


def test_the_set_up_link_makes_one_admin_and_adopts_a_loaded_organization(world):
    first, second = invitations.new_setup_secret(), invitations.new_setup_secret()
    fields = {"your_name": "Admin", "password": PASSWORD, "name": "NC", "code": "NC", "state_code": "NC"}
    send(client := a_browser(), f"/setup/{first}", email="first@example.org", level="state", **fields)
    assert is_in(client)
    used = a_browser().get(f"/setup/{second}")
    assert (used.status_code, "has been set up" in used.text) == (404, True)
    assert [user.memberships[0].organization for user in stored(select(User))] == [world.state]
    assert world.state.hosts_exchange
    assert invitations.new_setup_secret() is None
