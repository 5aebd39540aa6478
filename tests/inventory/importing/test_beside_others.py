"""An import beside other writers: it reads with no lock, notices their changes, and is all or nothing."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import timedelta

import pytest
from sqlalchemy import event, func, select

from exchange.app import create_app
from exchange.core import clock
from exchange.core.access import SYSTEM
from exchange.core.database import db, transaction
from exchange.core.outbox import Job, enqueue, run_due_jobs
from exchange.inventory import holds, stock
from exchange.inventory.importing import passes, progress
from exchange.inventory.importing.models import Import, ImportState
from exchange.inventory.importing.storing import saving, table
from exchange.inventory.models import Resource
from exchange.inventory.resources import add_resource, edit_resource
from exchange.inventory.search import index
from exchange.inventory.vocabulary import Status
from tests.builders import ENGINE, a_resource
from tests.clients import Api
from tests.inventory.importing.builders import imported, upload


@pytest.fixture
def api(world):
    return Api(world.provider)


@pytest.fixture
def elsewhere(app):
    """Run a function to its end on another connection. That fails if this thread's lock is in its way."""

    def in_context(function):
        with app.app_context():
            return function()

    with ThreadPoolExecutor(1) as pool:
        yield lambda function: pool.submit(in_context, function).result(20)


@pytest.fixture
def after_comparing(monkeypatch, elsewhere):
    """Have another writer make a change after each of an import's first comparisons. Returns those made."""

    def arrange(change, times=1):
        drafts, draft_of = [], table.draft_of

        def interrupted(*arguments):
            drafts.append(draft_of(*arguments))
            if len(drafts) <= times:
                elsewhere(transaction()(change))
            return drafts[-1]

        monkeypatch.setattr(table, "draft_of", interrupted)
        return drafts

    return arrange


def stored():
    db.session.rollback()
    return {one.code: one for one in db.session.scalars(select(Resource))}


def coded(code):
    return db.session.scalars(select(Resource).filter_by(code=code)).one()


def entries():
    return sorted(db.session.execute(select(index.terms)).all())


@pytest.mark.parametrize(
    ("name", "content"),
    [("resources", "id\nE1\n"), ("keep_back", f"owner,definition,quantity\n{{}},{ENGINE},1\n")],
)
def test_others_write_while_a_file_is_read_for_any_step(world, api, elsewhere, monkeypatch, name, content):
    owner_id, read_sheet, added = world.provider.id, passes.read_sheet, []

    def interrupted(*arguments):
        write = transaction()(lambda: add_resource(SYSTEM, owner_id=owner_id, name=f"Other {len(added)}").id)
        added.append(elsewhere(write))
        return read_sheet(*arguments)

    monkeypatch.setattr(passes, "read_sheet", interrupted)
    path = f"/imports/{upload(api, content.format(world.provider.code), name)['id']}"
    api.post(f"{path}/check", date_order="day_first")
    assert (api.post(f"{path}/confirm")["added"], len(added)) == (1, 3)


@pytest.mark.both_databases
def test_a_listed_resource_that_changes_after_the_comparison_is_compared_again(world, api, after_comparing):
    imported(api, "id,model,status\nE1,Arrow,available\n")
    drafts = after_comparing(lambda: edit_resource(coded("E1"), SYSTEM, status=Status.RETIRED))
    done = imported(api, "id,model,status\nE1,Arrow,available\nE2,Dash,available\n")
    assert (done["added"], done["updated"], len(drafts)) == (1, 1, 2)
    assert (stored()["E1"].status, stored()["E1"].version) == (Status.AVAILABLE, 3)


@pytest.mark.both_databases
@pytest.mark.parametrize(("code", "comparisons", "updated"), [("E1", 2, 1), ("Another", 1, 0)])
def test_a_resource_added_meanwhile_matters_only_if_listed(
    world, api, after_comparing, code, comparisons, updated
):
    owner_id = world.provider.id
    drafts = after_comparing(lambda: add_resource(SYSTEM, owner_id=owner_id, name=code))
    done = imported(api, "id,model,members\nE1,Arrow,\nE2,Dash,\n")
    assert (done["updated"], len(drafts), stored()["E1"].model) == (updated, comparisons, "Arrow")
    assert db.session.scalar(select(index.terms.c.resource_id).filter_by(term=b"dash")) == coded("E2").id


@pytest.mark.both_databases
def test_a_file_is_stored_even_if_others_never_stop_changing_its_supply(world, api, after_comparing):
    imported(api, "id,definition,quantity\nC,X-COTS,10\n")
    drafts = after_comparing(lambda: stock.use(coded("C"), SYSTEM, quantity=1), passes.MOST_COMPARISONS)
    imported(api, "id,quantity\nC,50\n")
    assert (stored()["C"].quantity, len(drafts)) == (50, passes.MOST_COMPARISONS + 1)
    assert stock.discrepancies() == []


@pytest.mark.both_databases
def test_a_hold_placed_after_the_comparison_refuses_the_whole_file(world, api, after_comparing):
    a_resource(world.provider, code="E1")
    path = "/imports/" + str(upload(api, "id,status\nE1,retired\nE2,available\n")["id"])
    after_comparing(lambda: holds.place(coded("E1"), 1, clock.now(), clock.now() + timedelta(days=1)))
    assert "is promised" in api.send("POST", f"{path}/confirm").text
    assert {code: one.status for code, one in stored().items()} == {"E1": Status.AVAILABLE}


@pytest.mark.parametrize("backend", ["postgresql"])
def test_on_postgresql_a_listed_resource_can_change_while_new_rows_are_written(
    world, api, elsewhere, monkeypatch, backend
):
    imported(api, "id,model\nE1,Arrow\n")
    record, models = table._record, ["Typed by hand"]

    def interrupted(*arguments):
        if models:
            elsewhere(transaction()(lambda: edit_resource(coded("E1"), SYSTEM, model=models.pop())))
        record(*arguments)

    monkeypatch.setattr(table, "_record", interrupted)
    imported(api, "id,model\nE1,Arrow\nE2,Dash\n")
    assert {code: one.model for code, one in stored().items()} == {"E1": "Arrow", "E2": "Dash"}


@pytest.mark.both_databases
def test_a_job_that_fails_halfway_shows_only_its_progress_and_is_whole_when_run_again(
    app, world, api, elsewhere, monkeypatch, tmp_path
):
    found, seen, settings = upload(api, "id\nE1\nE2\n"), [], app.extensions["settings"]
    # Servers on PostgreSQL share no folder.
    other = create_app(replace(settings, data_dir=tmp_path / "other") if settings.database_url else settings)

    def look():
        with other.app_context():
            seen.append((list(stored()), progress.percent_done(found["id"])))
            db.session.close()
            db.engine.dispose()

    def fail(*_):
        elsewhere(look)
        raise OSError("The disk is full.")

    monkeypatch.setattr(table.ResourcesTable, "long_from", 1)
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_FIGURES", 0)
    api.post(f"/imports/{found['id']}/confirm")
    with monkeypatch.context() as failing:
        failing.setattr(saving, "resources_saved", fail)
        run_due_jobs()
    assert (seen, stored(), entries(), progress.percent_done(found["id"])) == ([([], 90)], {}, [], None)
    with clock.fixed_at(clock.now() + timedelta(minutes=1)):
        run_due_jobs()
    assert sorted(stored()) == ["E1", "E2"]


@pytest.mark.system
@pytest.mark.both_databases
def test_jobs_as_the_release_wrote_them_finish_in_a_process_of_their_own(world, api, monkeypatch):
    import_id = upload(api, "id,description\n1,FORKLIFT\n2,Rig\n")["id"]
    who = {"roles": ["manager"], "name": "Ann", "user_id": None, "token_id": None}
    decided = {"typings": {"Rig": [ENGINE, 1]}, "accepted": ["FORKLIFT"], "sharing": "everyone"}
    monkeypatch.setattr(passes, "OWN_PROCESS_FROM", 1)
    monkeypatch.setattr(passes, "read_sheet", None)  # so that this process cannot have done the work
    for state, name, more, then in (
        (ImportState.CHECKING, "imports.check", {}, "checked"),
        (ImportState.IMPORTING, "imports.store", {"decided": decided}, "done"),
    ):
        with transaction():
            db.session.get_one(Import, import_id).state = state
            job_id = enqueue(name, import_id=import_id, who=who, **more).id
        run_due_jobs()
        assert (db.session.get_one(Job, job_id).error, api.get(f"/imports/{import_id}")["state"]) == (
            "",
            then,
        )
    assert (stored()["1"].title, stored()["2"].typed) == ("Forklift", (ENGINE, 1))


@pytest.mark.both_databases
def test_the_index_lots_and_ledger_follow_a_second_file_as_they_would_follow_edits(world, api):
    header = "id,name,definition,aliases,serial_number,pump_gpm,quantity,lots\n"
    imported(api, f"{header}E1,Big Red,{ENGINE},Old,SN-1,1000,1,\nC,Cots,X-COTS,,,,9,A|4;B|5\n")
    imported(api, f"{header}E1,Big Blue,{ENGINE},,SN-2,1500,1,\nC,Cots,X-COTS,,,,12,B|2;C|10\n")
    written = entries()
    index.rewrite([one.id for one in stored().values()])
    assert written == entries()
    assert {lot.number: lot.quantity for lot in coded("C").lots} == {"A": 0, "B": 2, "C": 10}
    assert stock.discrepancies() == []


def test_the_statements_of_an_import_do_not_grow_with_its_rows(world, api):
    def statements(prefix, rows):
        sent = []
        note = lambda *arguments: sent.append(arguments[2])  # noqa: E731
        event.listen(db.engine, "before_cursor_execute", note)
        for cells in ("available,5,A|5", "retired,7,A|3;B|4"):
            lines = (f"{prefix}{number},X-COTS,{cells}\n" for number in range(rows))
            imported(api, "id,definition,status,quantity,lots\n" + "".join(lines))
        event.remove(db.engine, "before_cursor_execute", note)
        return len(sent)

    statements("warm", 1)
    assert statements("a", 100) <= statements("b", 2)
    assert db.session.scalar(select(func.count(Resource.id))) == 103
