"""Fixtures. A test gets a real, empty exchange: on SQLite, or on both databases if it is so marked."""

import gc
import os
from pathlib import Path

import hypothesis
import pytest

from exchange.app import create_app, prepare_database
from exchange.core import isolated_child, isolation
from exchange.core.database import db
from exchange.core.settings import Settings
from exchange.demo.exercise import create_demo, create_demo_app
from tests.builders import World
from tests.clients import Client
from tests.databases import Resettable, Templates
from tests.processes import Processes
from tests.servers import NotInstalled, PgBouncer, PostgreSQL, Redis

hypothesis.settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None
)
hypothesis.settings.load_profile("seeded")

SUITES = {
    "quick": "run by `make test`; the mark of every test that is in no other suite",
    "system": "run by `make test-system`: drills, route sweeps, and tests that start another program",
    "pages": "run by `make test-pages`: the audit of every page in a browser",
}
SYSTEM_FIXTURES = {"browser", "postgresql", "processes", "redis_server"}


def pytest_addoption(parser):
    parser.addoption("--fail-on-skip", action="store_true", help="Count a skipped test as a failure.")
    parser.addoption("--postgresql", action="store_true", help="Run on PostgreSQL what would run on SQLite.")


def pytest_configure(config):
    config.addinivalue_line("markers", "both_databases: run on SQLite and on PostgreSQL")
    for suite, meaning in SUITES.items():
        config.addinivalue_line("markers", f"{suite}: {meaning}")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Put each test that names no suite in one, before `-m` selects."""
    for item in items:
        if not any(map(item.get_closest_marker, SUITES)):
            item.add_marker("system" if _starts_another_program(item) else "quick")


def _starts_another_program(item):
    parameters = item.callspec.params if hasattr(item, "callspec") else {}
    return parameters.get("backend") == "postgresql" or not SYSTEM_FIXTURES.isdisjoint(item.fixturenames)


def pytest_collection_finish():
    gc.freeze()  # the tests and their imports live to the end, so no garbage collection need search them


def pytest_sessionfinish():
    gc.freeze()  # or a worker's last collections take so long that xdist interrupts it


def pytest_generate_tests(metafunc):
    if metafunc.definition.get_closest_marker("both_databases"):
        metafunc.parametrize("backend", ["sqlite", "postgresql"])


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--fail-on-skip"):
        report.outcome = "failed"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    """A quick test starts no process: its isolated work is pickled as usual, but done in this one."""
    with pytest.MonkeyPatch.context() as patch:
        if item.get_closest_marker("quick"):
            patch.setattr(isolation, "_ask_child", lambda question, *_: isolated_child.answer(question))
        return (yield)


@pytest.fixture
def backend(request):
    return "postgresql" if request.config.getoption("--postgresql") else "sqlite"


@pytest.fixture(scope="session")
def postgresql():
    yield from _if_installed(PostgreSQL)


@pytest.fixture
def pgbouncer(postgresql):
    yield from _if_installed(PgBouncer, postgresql)


@pytest.fixture
def redis_server(tmp_path):
    yield from _if_installed(Redis, tmp_path)


@pytest.fixture(scope="session")
def _exchanges():
    return {}


@pytest.fixture(scope="session")
def templates(request, tmp_path_factory):
    """Data folders that are built once in a run, whichever of its workers needs them first."""
    own = tmp_path_factory.getbasetemp()
    return Templates(own.parent if hasattr(request.config, "workerinput") else own)


@pytest.fixture
def new_exchange(request, templates, tmp_path_factory):
    """Makes an application on an empty database that can be reset."""

    def make(backend, **options):
        folder = tmp_path_factory.mktemp(backend)
        server = request.getfixturevalue("postgresql") if backend == "postgresql" else None
        if not server:
            templates.copy("empty", folder, build=_empty_exchange)
        app = create_app(Settings(folder, server and server.create_database(), options=options))
        prepare_database(app)
        return Resettable(_for_tests(app), server)

    return make


@pytest.fixture
def app(backend, _exchanges, new_exchange):
    """The application with an empty database, and an open session in which the test may call verbs."""
    if backend not in _exchanges:
        _exchanges[backend] = new_exchange(backend)
    with _exchanges[backend].reset() as app:
        yield app
        db.session.rollback()


@pytest.fixture
def world(app):
    return World()


@pytest.fixture(scope="session")
def _demo(templates, tmp_path_factory):
    folder = templates.copy("demo", tmp_path_factory.mktemp("demo"), build=create_demo)
    return Resettable(_for_tests(create_demo_app(folder)))


@pytest.fixture
def demo(_demo):
    """The demo's application, as it is when it starts."""
    with _demo.reset() as app:
        yield app


@pytest.fixture
def processes(tmp_path):
    """Runs the `exchange` command in real processes, on a data folder of the test's own."""
    with Processes(tmp_path) as running:
        yield running


@pytest.fixture(scope="session")
def shared():
    if not os.environ.get("EXCHANGE_SHARED_DIR"):
        pytest.skip("EXCHANGE_SHARED_DIR does not name the folder of public sample files")
    return Path(os.environ["EXCHANGE_SHARED_DIR"])


def _if_installed(kind, *arguments):
    try:
        server = kind(*arguments)
    except NotInstalled as missing:
        pytest.skip(str(missing))
    with server:
        yield server


def _empty_exchange(folder):
    """It leaves no secret in the folder, so that each copy makes its own."""
    app = create_app(Settings(folder, secret="unused"))
    prepare_database(app)
    return app


def _for_tests(app):
    app.test_client_class = Client
    app.config["PROPAGATE_EXCEPTIONS"] = True
    return app
