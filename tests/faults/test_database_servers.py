"""A PostgreSQL that freezes, is slow, runs out of connections, is a standby, or stands behind PgBouncer."""

from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack, contextmanager

import pytest
from sqlalchemy import func, select, text, update
from sqlalchemy.exc import OperationalError

from exchange.app import create_app, prepare_database
from exchange.cli.opening import open_database
from exchange.core import outbox
from exchange.core.database import db, lock, transaction
from exchange.core.outbox import Job, JobState
from exchange.core.postgresql import QUIET_SECONDS
from exchange.core.settings import Settings
from exchange.directory.models import Organization
from exchange.incidents.models import Incident
from exchange.operations.backup import back_up
from exchange.operations.restore import restore
from exchange.operations.verify import verify
from tests.builders import World
from tests.clients import Api, Client, signed_in
from tests.servers import PostgreSQL
from tests.web import test_main_path as main_path

TIMEOUT_SECONDS = 2
STORM = {"name": "Storm", "state_code": "NC", "latitude": 34.2, "longitude": -77.9}


@pytest.fixture
def exchange_at(tmp_path):
    """Opens an application, which answers a failure as a server would."""

    @contextmanager
    def opened(url, *, prepare=True, **options):
        options = {"DATABASE_TIMEOUT_SECONDS": str(TIMEOUT_SECONDS), **options}
        app = create_app(Settings(tmp_path, url, options=options))
        app.test_client_class = Client
        if prepare:
            prepare_database(app)
        with app.app_context():
            yield app
            db.session.remove()
            db.engine.dispose()

    return opened


@pytest.fixture
def direct(postgresql, exchange_at):
    with exchange_at(postgresql.create_database()) as app:
        yield app


def status_of(app, path):
    return app.test_client().get(path).status_code


@pytest.mark.parametrize("way", ["postgresql", "pgbouncer"])
def test_a_frozen_database_gives_503_until_it_thaws(request, way, postgresql, exchange_at):
    with exchange_at(request.getfixturevalue(way).create_database()) as app:
        county = World().requester
        api, browser = Api(county), signed_in(county)
        assert status_of(app, "/readyz") == 200
        with postgresql.frozen():
            assert api.send("POST", "/incidents", STORM).status_code == 503
            assert browser.get("/").status_code == 503
            assert (status_of(app, "/healthz"), status_of(app, "/readyz")) == (200, 503)
        assert status_of(app, "/readyz") == 200
        api.post("/incidents", **STORM)
        assert len(api.get("/incidents")["items"]) == 1


def test_only_one_thread_waits_on_a_database_that_is_known_to_be_frozen(postgresql, exchange_at):
    with exchange_at(postgresql.create_database(), DATABASE_TIMEOUT_SECONDS="4") as app:
        with ThreadPoolExecutor(4) as threads, postgresql.frozen():
            assert status_of(app, "/readyz") == 503
            asked = [threads.submit(status_of, app, "/readyz") for _ in range(4)]
            finished = as_completed(asked)
            assert [next(finished).result() for _ in range(3)] == [503] * 3
        assert next(finished).result() == 200


def test_a_freeze_ends_a_batch_a_commit_and_a_rollback(postgresql, direct):
    def rename_in_a_batch(connection):
        with pytest.raises(OperationalError, match="does not answer"):
            connection.execute(text("UPDATE organizations SET name = :name"), [{"name": "A"}, {"name": "B"}])

    def commit(connection):
        with pytest.raises(OperationalError, match="commit was not confirmed"):
            connection.commit()

    with ExitStack() as stack:
        endings = [rename_in_a_batch, commit, lambda connection: connection.rollback()]
        connections = [stack.enter_context(db.engine.connect()) for _ in endings]
        for connection in connections:
            connection.execute(select(1))
        with ThreadPoolExecutor(3) as threads, postgresql.frozen():
            for ending in list(map(threads.submit, endings, connections)):
                ending.result(timeout=60)
    assert [status_of(direct, "/readyz") for _ in connections] == [200] * 3


def test_a_user_is_told_when_a_change_may_have_been_saved(postgresql, direct, monkeypatch):
    def freeze_then_commit(connection):
        with postgresql.frozen():
            connection.commit()

    api = Api(World().requester)
    db.session.commit()
    with monkeypatch.context() as patch:
        patch.setattr(db.engine.dialect, "do_commit", freeze_then_commit)
        reply = api.send("POST", "/incidents", STORM, {"Idempotency-Key": "one"})
    assert (reply.status_code, "look whether the change was made" in reply.json["detail"]) == (503, True)
    assert api.send("POST", "/incidents", STORM, {"Idempotency-Key": "one"}).status_code == 201
    assert db.session.scalar(select(func.count(Incident.id))) == 1


def test_a_slow_statement_and_a_wait_for_its_lock_outlast_the_time_out(direct):
    def rename():
        with direct.app_context(), transaction():
            db.session.execute(update(Organization).values(name="Renamed"))

    county = World().requester
    db.session.commit()
    lock(county)
    with ThreadPoolExecutor(1) as other:
        waiting = other.submit(rename)
        db.session.execute(select(func.pg_sleep(QUIET_SECONDS + TIMEOUT_SECONDS + 1)))
        assert not waiting.done()
        db.session.commit()
        waiting.result()
    assert county.name == "Renamed"


def test_a_server_that_refuses_new_connections_is_not_taken_for_frozen(postgresql, direct):
    db.session.execute(select(1))
    postgresql.execute(f"ALTER DATABASE {db.engine.url.database} ALLOW_CONNECTIONS false")
    assert db.session.scalar(select(1, func.pg_sleep(QUIET_SECONDS + 1))) == 1


def test_a_connection_that_the_server_ended_is_replaced_unnoticed(postgresql, direct):
    pid = db.session.scalar(select(func.pg_backend_pid()))
    db.session.rollback()
    postgresql.execute(f"SELECT pg_terminate_backend({pid}, 60000)")
    assert status_of(direct, "/readyz") == 200


def test_an_exhausted_pool_gives_503(postgresql, exchange_at):
    with exchange_at(postgresql.create_database(), DATABASE_CONNECTIONS="2", DATABASE_TIMEOUT_SECONDS="1"):
        county = World().requester
        api, browser = Api(county), signed_in(county)
        db.session.commit()
        with db.engine.connect(), db.engine.connect():
            assert (api.send("GET", "/incidents").status_code, browser.get("/").status_code) == (503, 503)
        assert browser.get("/").status_code == 200


@pytest.mark.usefixtures("postgresql")  # which skips the test where it is not installed
def test_a_standby_is_read_but_not_ready_until_it_is_promoted(exchange_at, processes, tmp_path):
    with PostgreSQL() as primary:
        with exchange_at(primary.url()):
            county = World().requester
            api, browser = Api(county), signed_in(county)
            api.post("/incidents", **STORM)
        with PostgreSQL(standby_of=primary) as standby, exchange_at(standby.url(), prepare=False) as app:
            api.client.application = browser.application = app
            ready = app.test_client().get("/readyz")
            assert (ready.status_code, ready.json["database"]) == (503, "read-only")
            for refused in (api.send("POST", "/incidents", STORM), browser.submit("/incidents/new", STORM)):
                assert (refused.status_code, "can be read, but not changed" in refused.text) == (503, True)
            assert len(api.get("/incidents")["items"]) == 1
            assert "Storm" in browser.get("/incidents/1").text

            processes.share_database_of(app)
            refusal = processes.run("serve", "--port", 0)
            assert (refusal.returncode, refusal.stderr[:32]) == (1, "Error: The database is read-only")
            assert back_up(db.engine, tmp_path / "backup.zip", None).rows["incidents"] == 1

            standby.execute("SELECT pg_promote()")
            assert status_of(app, "/readyz") == 200
            api.post("/incidents", **STORM | {"name": "Flood"})


def test_migrations_the_main_path_jobs_and_backups_work_through_pgbouncer(pgbouncer, exchange_at, tmp_path):
    with exchange_at(pgbouncer.create_database()):
        main_path.test_five_engines_are_asked_for_and_four_end_in_a_paid_claim(World())
        for _ in range(7):  # psycopg would prepare a statement at its sixth use
            with transaction():
                db.session.execute(update(Organization).values(name=Organization.name))
        outbox.schedule_timed_jobs()
        outbox.run_due_jobs()
        assert set(db.session.execute(select(Job.state, Job.error).where(Job.attempts > 0))) == {
            (JobState.DONE, "")
        }
        rows = back_up(db.engine, tmp_path / "backup.zip", None).rows
    moved = Settings(tmp_path, pgbouncer.create_database())
    assert restore(open_database(moved), tmp_path / "backup.zip").rows == rows
    with exchange_at(moved.database_url):
        assert not any(verify().values())
