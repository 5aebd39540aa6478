"""No lock is held while a password is hashed or a provider is asked, and what changes meanwhile counts."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from flask_security import hash_password
from passlib.hash import argon2
from sqlalchemy import select, update

from exchange.accounts import invitations, sessions
from exchange.accounts.models import User
from exchange.accounts.signing_in import passwords, totp
from exchange.core import clock
from exchange.core.database import db, transaction
from exchange.core.rate_limits import Limit
from exchange.core.roles import Role
from tests.accounts.people import PASSWORD, a_browser, a_member, is_in, path_of, send, sign_in, stored
from tests.builders import acting
from tests.clients import Api

pytestmark = pytest.mark.both_databases

NEW = "a whole new password"


def rename_every_user():
    db.session.execute(update(User).values(name="Renamed"))


def change_every_password():
    for user in db.session.scalars(select(User)).all():
        user.password = hash_password("changed in the meantime")
        sessions.end_all(user)


@pytest.fixture
def meanwhile(app, monkeypatch):
    """Holds each later hash open until another writer has committed. It returns the list of hashes made."""

    def start(change=rename_every_user):
        def write():
            with app.app_context(), transaction():
                change()

        def hold_open(name, original):
            def held(*arguments):
                ThreadPoolExecutor(1).submit(write).result(timeout=20)
                made.append(name)
                return original(*arguments)

            monkeypatch.setattr(passwords, name, held)

        made = []
        for name in ("hash_password", "verify_password"):
            hold_open(name, getattr(passwords, name))
        return made

    return start


def test_others_write_while_any_password_is_checked_and_each_costs_one_hash(world, meanwhile):
    a_member(world.requester)
    a_member(world.requester, email="no-password@example.org", password=None)
    made = meanwhile()
    tried = [
        sign_in(),
        sign_in(password=NEW),
        sign_in("nobody@example.org"),
        sign_in("no-password@example.org"),
    ]
    assert [is_in(one) for one in tried] == [True, False, False, False]
    assert all(one.arrival.text.count("do not match an account") == 1 for one in tried[1:])
    assert made == ["verify_password", "verify_password", "hash_password", "hash_password"]


def test_others_write_while_a_password_is_changed_confirmed_reset_or_chosen(world, meanwhile):
    reset = Api(world.requester).post(f"/members/{a_member(world.requester).id}/reset")["url"]
    _, secret = invitations.invite(acting(world.requester), email="new@example.org", roles=[Role.VIEWER])
    member, newcomer, key, made = a_browser(), a_browser(), totp.new_key(), meanwhile()

    send(member, path_of(reset), password=NEW)
    assert "is changed" in send(member, "/account/password", current_password=NEW, password=PASSWORD).text
    code = totp.code_at(key, clock.now())
    send(member, "/account/second-factor", current_password=PASSWORD, key=key, code=code)
    send(newcomer, f"/join/{secret}", your_name="Newcomer", password=NEW)

    assert (is_in(member), is_in(newcomer)) == (True, True)
    assert key in stored(select(User.totp_secret))
    assert made == ["hash_password", "verify_password", "hash_password", "verify_password", "hash_password"]


def test_a_password_that_is_changed_during_its_check_signs_nobody_in(world, meanwhile):
    a_member(world.requester)
    meanwhile(change_every_password)
    client = sign_in()
    assert "do not match" in client.arrival.text
    assert not is_in(client)


def test_a_session_that_ends_during_the_check_changes_no_password(world, meanwhile):
    a_member(world.requester)
    client = sign_in()
    meanwhile(change_every_password)
    reply = send(client, "/account/password", current_password=PASSWORD, password=NEW)
    assert reply.request.path == "/sign-in"
    assert argon2.verify("changed in the meantime", *stored(select(User.password)))


def test_each_attempt_is_counted_once_though_its_request_runs_again(world, monkeypatch):
    a_member(world.requester)
    counted, spend = [], Limit.spend
    monkeypatch.setattr(Limit, "spend", lambda limit, who: (counted.append(limit.what), spend(limit, who)))
    sign_in(password=NEW)
    sign_in("not an address")
    send(sign_in(), "/account/password", current_password=PASSWORD, password=NEW)
    assert counted.count("wrong passwords for this account") == 4


def test_a_weaker_hash_is_replaced_at_sign_in(world, meanwhile):
    weak = a_member(world.requester).user.password = argon2.using(memory_cost=64).hash(PASSWORD)
    meanwhile()
    assert is_in(sign_in())
    (renewed,) = stored(select(User.password))
    assert renewed != weak
    assert argon2.verify(PASSWORD, renewed)
