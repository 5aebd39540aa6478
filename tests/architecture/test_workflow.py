import re
from importlib import import_module

import pytest
from sqlalchemy import select

from exchange.core.database import db
from exchange.core.errors import Conflict
from exchange.core.events import Event, record
from exchange.core.workflow import ANY, EventKind, Step, Workflow
from exchange.incidents.events import ANY_INCIDENT_EVENT, INCIDENT_CLOSED
from exchange.workflow import WORKFLOW
from tests.architecture.source import FILES, layer_of, module_of
from tests.builders import acting, an_incident
from tests.clients import Api

CONSTANTS = {
    name: kind
    for path in FILES
    if path.stem == "events"
    for name, kind in vars(import_module(module_of(path))).items()
    if isinstance(kind, EventKind)
}


def test_checks_run_first_then_the_verbs_own_effects_then_the_tables_effects_and_notices(
    app, world, monkeypatch
):
    def step(kind, whose):
        phases = ("notices", "effects", "checks")
        return Step(kind, **{one: [lambda *_, one=one: ran.append(f"{whose} {one}")] for one in phases})

    ran, incident = [], an_incident(world.requester)
    table = Workflow(step(ANY_INCIDENT_EVENT, "any"), step(INCIDENT_CLOSED, "its"))
    monkeypatch.setitem(app.extensions, "workflow", table)
    record(
        incident, INCIDENT_CLOSED, acting(world.requester), "Closed", own_effects=lambda: ran.append("own")
    )
    assert ran == [
        "its checks",
        "any checks",
        "own",
        "its effects",
        "any effects",
        "its notices",
        "any notices",
    ]


def test_a_check_that_refuses_undoes_the_step_before_any_effect(app, world, monkeypatch):
    def refuse(*_):
        raise Conflict("Not yet.")

    ran, incident, api = [], an_incident(world.requester), Api(world.requester)
    table = Workflow(Step(INCIDENT_CLOSED, checks=[refuse], effects=[lambda *_: ran.append("effect")]))
    monkeypatch.setitem(app.extensions, "workflow", table)
    reply = api.send("POST", f"/incidents/{incident.id}/close")
    assert (reply.status_code, reply.json["detail"], ran) == (409, "Not yet.", [])
    assert api.get(f"/incidents/{incident.id}")["state"] == "open"
    assert db.session.scalar(select(Event).filter_by(kind="incident.close")) is None


def test_an_event_cannot_be_listed_twice():
    with pytest.raises(ValueError, match=r"incident\.close twice"):
        Workflow(Step(INCIDENT_CLOSED), Step(INCIDENT_CLOSED))


def test_the_table_holds_only_what_a_verb_cannot_call_for_itself():
    """A handler for any event of a model has no one verb that could call it."""
    callable_directly = [
        f"{name}: {handler.__name__}"
        for name, step in WORKFLOW.steps.items()
        for handler in (*step.checks, *step.effects, *step.notices)
        if step.kind.action != ANY and layer_of(handler.__module__) <= layer_of(step.kind.model.__module__)
    ]
    assert callable_directly == []


def test_every_event_constant_has_a_step_and_a_verb_that_names_it():
    assert {kind.name for kind in CONSTANTS.values()} == WORKFLOW.steps.keys()
    verbs = " ".join(path.read_text() for path in FILES if path.stem not in ("events", "workflow"))
    named = set(re.findall(r"\b[A-Z_]+\b", verbs))
    assert [name for name, kind in CONSTANTS.items() if kind.action != ANY and name not in named] == []


def test_the_tables_comments_name_verbs_that_exist():
    (table,) = [path for path in FILES if module_of(path) == "exchange.workflow"]
    named = re.findall(r"\b([a-z_]+)\.([a-z_]+)", " ".join(re.findall(r"# .*", table.read_text())))
    missing = [
        f"{module}.{verb}"
        for module, verb in named
        if not any(f"\ndef {verb}(" in path.read_text() for path in FILES if path.stem == module)
    ]
    assert len(named) > 10
    assert missing == []
