from datetime import timedelta

import pytest
from sqlalchemy import event, insert, select
from sqlalchemy.exc import StatementError

from exchange.core import clock
from exchange.core.access import Guarded, visible
from exchange.core.database import Base, db
from exchange.core.prebuilt import prebuilt
from exchange.core.roles import Role
from exchange.directory.models import Lineage, Organization
from exchange.incidents.models import Incident
from exchange.inventory.models import Resource
from tests.builders import a_line, a_resource, acting, an_incident
from tests.clients import Api, signed_in


@prebuilt
def visible_ids(actor, model):
    return visible(model, actor).with_only_columns(model.id).order_by(model.id)


def test_one_statement_serves_every_actor_of_a_kind_and_shows_each_its_own(world):
    actors = [acting(one, Role.MANAGER) for one in (world.requester, world.provider)]
    incidents = [an_incident(one) for one in (world.requester, world.provider)]
    assert visible_ids(actors[0], Incident) is visible_ids(actors[1], Incident)
    found = [db.session.scalars(visible_ids(one, Incident), one.parameters).all() for one in actors]
    assert found == [[one.id] for one in incidents]


def test_every_models_prebuilt_rule_shows_what_its_plain_rule_does(demo):
    models = [one.class_ for one in Base.registry.mappers if issubclass(one.class_, Guarded)]
    organizations = db.session.scalars(
        select(Organization).where(Organization.code.in_(["NC", "NC-129", "SC"]))
    )
    kinds = [[Role.VIEWER], [Role.COORDINATOR], [Role.ADMIN, Role.FINANCE]]
    shown = 0
    for actor in [acting(organization, *roles) for organization in organizations for roles in kinds]:
        for model in models:
            plain = db.session.scalars(visible_ids.__wrapped__(actor, model)).all()
            assert db.session.scalars(visible_ids(actor, model), actor.parameters).all() == plain, model
            shown += len(plain)
    assert shown > 1000


def test_a_statement_run_without_its_actor_fails_and_shows_nothing(world):
    with pytest.raises(StatementError, match="actor_own_id"):
        db.session.execute(visible_ids(acting(world.requester), Incident))


@pytest.mark.parametrize(
    "condition",
    [lambda _: Incident.created_at < clock.now(), lambda actor: Incident.requester_id.in_(actor.overseen)],
)
def test_a_statement_cannot_keep_the_time_or_one_actors_organizations(world, condition):
    with pytest.raises(RuntimeError, match="A prebuilt statement must"):
        prebuilt(lambda actor: select(Incident).where(condition(actor)))(acting(world.state))


def test_a_prebuilt_rule_follows_the_clock(world):
    engine, partner = a_resource(world.provider), acting(world.partner)
    world.agreement.ends_on = clock.today() + timedelta(days=1)
    for days, expected in ((0, [engine.id]), (3, []), (0, [engine.id])):
        with clock.fixed_at(clock.now() + timedelta(days=days)):
            assert db.session.scalars(visible_ids(partner, Resource), partner.parameters).all() == expected


@pytest.mark.both_databases
def test_a_coordinator_over_3000_organizations_gets_statements_of_the_usual_size(world):
    same = {"level": "county", "state_code": "NC", "timezone": "UTC", "parent_id": world.state.id}
    rows = [{"code": f"C{at}", "lower_code": f"c{at}", "name": f"C{at}", **same} for at in range(3000)]
    ids = db.session.scalars(insert(Organization).returning(Organization.id), rows).all()
    lineage = [{"ancestor_id": above, "descendant_id": one} for one in ids for above in (one, world.state.id)]
    db.session.execute(insert(Lineage), lineage)
    order = a_line(db.session.get_one(Organization, ids[-1])).order
    api, browser, sizes = Api(world.state), signed_in(world.state), []

    def note(connection, cursor, statement, parameters, *_):
        sizes.append(len(parameters))

    event.listen(db.engine, "before_cursor_execute", note)
    try:
        assert f"Drafted {order}" in [one["summary"] for one in api.get("/events")["items"]]
        for path in (
            "/",
            "/orders",
            "/missions",
            "/agreements",
            "/organizations",
            "/audit",
            "/search?q=storm",
        ):
            assert browser.get(path).status_code == 200, path
    finally:
        event.remove(db.engine, "before_cursor_execute", note)
    assert max(sizes) < 300
