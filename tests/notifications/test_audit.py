from datetime import datetime

import pytest
from sqlalchemy import select, text

from exchange.core import chain, clock, events
from exchange.core.database import db
from exchange.core.events import Event
from exchange.core.roles import Role
from exchange.notifications.audit import tampering
from tests.accounts.people import a_member, sign_in
from tests.builders import acting, an_incident
from tests.clients import Api, signed_in

pytestmark = pytest.mark.usefixtures("configure")


def removal(position):
    entry = f"(select id from events where position = {position})"
    tables = [
        f"delete from {table} where event_id = {entry}" for table in ("timeline_places", "event_parties")
    ]
    return [*tables, f"delete from events where position = {position}"]


DAMAGE = [
    (["update events set summary = 'Nothing' where position = 2"], "Entry 2 of the audit log was changed"),
    (["update events set actor_name = 'Another' where position = 3"], "Entry 3 of the audit log was changed"),
    (
        ["update events set occurred_at = '2020-01-01 00:00:00' where position = 1"],
        "Entry 1 of the audit log was",
    ),
    (["delete from event_parties where event_id = 2"], "Entry 2 of the audit log was changed"),
    (removal(3), "Entry 3 is missing"),
    (removal("(select length from chain_head)"), "is missing"),
    (["update events set position = null where position = 2"], "1 entry that the exchange never sealed"),
    (["delete from chain_head"], "never sealed"),
    (["update chain_head set seal = 'other'"], "does not match the chain's head"),
]


def summaries(api, query=""):
    return [entry["summary"] for entry in api.get(f"/audit?{query}")["items"]]


@pytest.mark.both_databases
def test_a_whole_log_passes_and_each_kind_of_damage_is_named(world, monkeypatch):
    monkeypatch.setattr(tampering, "BATCH", 2)
    at, detail = (
        datetime.fromisoformat("2026-09-01T08:00:00.5+10:00"),
        {"b": (1.5, None), "a": {10: "ñ", 9: 1e22}},
    )
    events.record(world.state, "note", acting(world.state), "Doña Ana", at=at, detail=detail)
    db.session.commit()
    assert tampering.check_chain() == []
    for statements, problem in DAMAGE:
        for statement in statements:
            db.session.execute(text(statement))
        assert problem in " ".join(tampering.check_chain()), statements
        db.session.rollback()


def test_a_kept_checkpoint_shows_a_log_that_was_rewritten_with_all_its_seals(world):
    admin = Api(world.state)
    kept = admin.get("/audit/check")["checkpoint"]
    an_incident(world.state)
    assert admin.get(f"/audit/check?checkpoint={kept}")["problems"] == []
    db.session.execute(text("update events set summary = 'Nothing' where position = 1"))
    db.session.execute(text("delete from chain_head"))
    length, seal = chain.lock_head(db.session.connection())
    for length, event in enumerate(db.session.scalars(select(Event).order_by(Event.position)).all(), 1):
        event.seal = seal = chain.seal_of(chain.content_of(event), length, seal)
    chain.move_head(db.session.connection(), length, seal)
    assert admin.get("/audit/check")["problems"] == []
    assert "was rewritten" in signed_in(world.state).get(f"/audit/check?checkpoint={kept}").text


def test_the_log_is_searched_by_words_topic_and_local_day(world):
    admin = Api(world.requester, Role.ADMIN)
    with clock.fixed_at(datetime.fromisoformat("2026-09-01T23:30-04:00")):
        an_incident(world.requester, name="Late storm")
    assert summaries(admin, "since=2026-09-01&until=2026-09-01") == summaries(admin, "q=LATE+storm") != []
    assert summaries(admin, "since=2026-09-02&q=storm") == summaries(admin, "about=accounts&q=storm") == []
    assert signed_in(world.requester).get("/audit?since=soon").status_code == 422


def test_an_export_holds_the_seals_and_keeps_text_as_text(world):
    events.record(world.requester, "note", acting(world.requester), "=1+1")
    export = signed_in(world.requester, Role.ADMIN).get("/audit?q=1%2B1&export=csv").text
    assert "'=1+1" in export
    assert export.strip().endswith(chain.head()[1])


def test_sign_ins_and_removals_are_on_the_log_of_that_organization_and_those_above(world):
    membership = a_member(world.requester, Role.VIEWER)
    sign_in(password="a wrong guess")
    sign_in()
    Api(world.state).delete(f"/members/{membership.id}")
    expected = ["Refused a wrong password for Duty officer", "Duty officer signed in"]
    for organization in (world.requester, world.state):
        assert summaries(Api(organization), "q=officer") == [
            *expected,
            "Removed Duty officer (member@example.org)",
        ]
    assert summaries(Api(world.provider), "q=officer") == []
