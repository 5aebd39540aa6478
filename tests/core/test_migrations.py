import shutil
import sqlite3
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import text

from exchange.core import migrating
from exchange.core.database import Base, db
from exchange.core.errors import Conflict


@pytest.mark.both_databases
def test_the_migrations_build_exactly_what_the_models_describe(app):
    assert compare_metadata(MigrationContext.configure(db.session.connection()), Base.metadata) == []


def test_the_last_file_by_name_is_the_newest_migration():
    assert migrating.newest_revision() == migrating.known_revisions()[0]


@pytest.fixture
def next_release(tmp_path, monkeypatch):
    """Adds a migration that rebuilds a table to which others refer, and then runs `then`."""

    def add(then="pass"):
        folder = shutil.copytree(migrating.MIGRATIONS, tmp_path / "migrations")
        (folder / "versions/next.py").write_text(
            f"from alembic import op\nrevision, down_revision = 'next', {migrating.known_revisions()[0]!r}\n"
            "def upgrade():\n"
            "    with op.batch_alter_table('organizations', recreate='always') as table:\n"
            "        table.alter_column('name', new_column_name='title')\n"
            f"    {then}\n"
        )
        monkeypatch.setattr(migrating, "MIGRATIONS", str(folder))
        db.session.commit()

    return add


def test_upgrading_copies_sqlite_first_and_keeps_every_row(world, next_release):
    before = migrating.known_revisions()[0]
    next_release()
    migrating.migrate(db.engine)
    assert len(db.session.execute(text("SELECT title FROM organizations")).all()) == 5
    assert db.session.scalar(text("PRAGMA foreign_keys")) == 1
    with closing(sqlite3.connect(f"{db.engine.url.database}.schema-{before}")) as copy:
        assert len(copy.execute("SELECT name FROM organizations").fetchall()) == 5


def test_a_migration_that_breaks_a_reference_changes_nothing(world, next_release):
    next_release("op.execute('DELETE FROM organizations WHERE id = 1')")
    with pytest.raises(Conflict, match="refers to organizations"):
        migrating.migrate(db.engine)
    assert len(db.session.execute(text("SELECT name FROM organizations")).all()) == 5


@pytest.mark.both_databases
def test_a_newer_schema_is_refused(app):
    db.session.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    db.session.commit()
    with pytest.raises(Conflict, match="newer release: its schema is 9999"):
        migrating.migrate(db.engine)
