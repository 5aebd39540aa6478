import pytest
from sqlalchemy import select, update

from exchange.accounts import invitations
from exchange.accounts.models import User
from exchange.core.database import db, transaction
from exchange.core.roles import Role
from tests.accounts.people import a_browser, a_member, is_in, sign_in, stored
from tests.accounts.provider import CLIENT_ID, CLIENT_SECRET, Provider, new_key
from tests.builders import acting
from tests.notifications.servers import Receiver, serving


@pytest.fixture
def provider(configure):
    provider = Provider()
    with serving(provider.app) as port:
        provider.url = f"http://127.0.0.1:{port}"
        configure(OIDC_ISSUER=provider.url, OIDC_CLIENT_ID=CLIENT_ID, OIDC_CLIENT_SECRET=CLIENT_SECRET)
        yield provider


def through(provider, client=None, **claims):
    client = client or a_browser()
    client.arrival = client.get(
        provider.approve(client.get("/sign-in/openid?next=/orders").location, **claims)
    )
    return client


def test_a_member_signs_in_through_the_provider_and_goes_where_they_were_going(world, provider):
    a_member(world.requester)
    assert "/sign-in/openid" in a_browser().get("/sign-in").text
    client = through(provider)
    assert (client.arrival.location, is_in(client)) == ("/orders", True)


def test_an_answer_that_is_wrong_in_any_way_signs_nobody_in(world, provider):
    a_member(world.requester)
    faults = [
        {"iss": "http://other.example"},
        {"aud": "another"},
        {"nonce": "old"},
        {"exp": 1},
        {"key": new_key()},
    ]
    faults += [
        {"email_verified": False},
        {"email_verified": None},
        {"email": "stranger@example.org"},
        {"sub": None},
    ]
    for fault in faults:
        client = through(provider, **fault)
        assert (client.arrival.status_code, is_in(client)) == (403, False), fault


def test_an_answer_works_only_in_the_browser_that_asked_and_only_once(world, provider):
    a_member(world.requester)
    asker = a_browser()
    answer = provider.approve(asker.get("/sign-in/openid").location)
    assert [one.get(answer).status_code for one in (a_browser(), asker, asker)] == [403, 302, 403]


def test_an_account_follows_the_providers_id_and_not_a_reused_address(world, provider):
    a_member(world.requester)
    through(provider)
    assert is_in(through(provider, email="renamed@example.org"))
    assert not is_in(through(provider, sub="user-2"))


@pytest.mark.parametrize("proven", [False, True])
def test_linking_keeps_a_password_only_if_the_user_has_just_shown_it(world, provider, proven):
    a_member(world.requester)
    through(provider, sign_in() if proven else None)
    assert is_in(sign_in()) is proven


def test_an_invited_person_joins_without_ever_choosing_a_password(world, provider):
    invitations.invite(acting(world.provider), email="member@example.org", roles=[Role.FINANCE])
    page = through(provider, name="Finance clerk").get("/account").text
    assert all(words in page for words in ("Finance clerk", "Wake County", "None set"))


def test_the_second_factor_is_still_asked_for(world, provider):
    a_member(world.requester).user.totp_secret = "A" * 32
    assert through(provider).get("/").location.startswith("/sign-in/code")


def test_a_provider_that_is_absent_or_broken_is_said_to_be(configure):
    assert a_browser().get("/sign-in/openid").status_code == 404
    with serving(Receiver()) as port:
        configure(OIDC_ISSUER=f"http://127.0.0.1:{port}", OIDC_CLIENT_ID=CLIENT_ID)
        assert "did not confirm" in a_browser().get("/sign-in/openid").text


def test_others_write_while_the_provider_is_asked(app, world, provider):
    def answer_after_a_write():
        with app.app_context(), transaction():
            db.session.execute(update(User).values(name="Renamed"))
        return provider.token()

    a_member(world.requester)
    provider.app.view_functions["token"] = answer_after_a_write
    assert is_in(through(provider))
    assert stored(select(User.name)) == ["Renamed"]
