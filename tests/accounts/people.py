"""Users with passwords, the browsers they sign in with, and the settings that a test changes."""

import dataclasses
import re

import pytest
from flask import current_app

from exchange.accounts import members
from exchange.core.database import db
from exchange.core.rate_limits import Counters
from exchange.core.roles import Role

PASSWORD = "correct horse battery"
SITE = "http://aid.example.org"


@pytest.fixture
def configure(app, monkeypatch, tmp_path_factory):
    """Changes settings, named without their `EXCHANGE_`, for one test, whose rate limits start afresh."""

    def change(public_url=SITE, **options):
        before = app.extensions["settings"]
        settings = dataclasses.replace(before, public_url=public_url, options={**before.options, **options})
        monkeypatch.setitem(app.extensions, "settings", settings)
        elsewhere = dataclasses.replace(settings, data_dir=tmp_path_factory.mktemp("counts"))
        monkeypatch.setitem(app.extensions, "rates", Counters(elsewhere))

    change()
    return change


def a_member(organization, *roles, email="member@example.org", password=PASSWORD):
    return members.join(members.add_user(email, "Duty officer", password), organization, roles or list(Role))


def a_browser(address="127.0.0.1"):
    client = current_app.test_client()
    client.environ_base["REMOTE_ADDR"] = address
    return client


def sign_in(email="member@example.org", password=PASSWORD, client=None):
    client = client or a_browser()
    client.arrival = send(client, "/sign-in", email=email, password=password)
    return client


def send(client, url, /, *, page=None, **fields):
    """Open a page and post its form."""
    token = re.search(r'name="csrf_token"[^>]* value="([^"]+)"', client.get(page or url).text)[1]
    return client.post(url, data={"csrf_token": token, **fields}, follow_redirects=True)


def is_in(client):
    return client.get("/account").status_code == 200


def path_of(url):
    return url.removeprefix(SITE)


def stored(query):
    """What the database holds now."""
    db.session.commit()
    return db.session.scalars(query).all()
