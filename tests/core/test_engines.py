import sqlite3

import pytest
from click.testing import CliRunner
from sqlalchemy import text

from exchange.cli.main import main
from exchange.cli.opening import open_database
from exchange.core.settings import Settings


@pytest.mark.parametrize(
    "command",
    [
        ["serve", "--port", "0"],
        ["demo", "--port", "0"],
        ["verify"],
        ["load", "examples/coast"],
        ["token", "--org", "NC", "--role", "viewer"],
        ["admin", "--org", "NC", "--email", "first@example.org"],
        ["backup", "backup.zip"],
        ["restore", "README.md"],
    ],
    ids=lambda command: command[0],
)
def test_an_old_sqlite_is_refused_plainly(command, monkeypatch, tmp_path):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    result = CliRunner().invoke(main, command, env={"EXCHANGE_DATA_DIR": str(tmp_path)})
    assert result.exit_code == 1
    assert "Error: This Python has SQLite 3.34.1, and the exchange needs 3.35 or later." in result.output
    assert not (tmp_path / "exchange.sqlite3").exists()


def test_sqlite_syncs_every_commit_to_its_log(tmp_path):
    with open_database(Settings(tmp_path)).connect() as connection:
        pragmas = [connection.scalar(text(f"PRAGMA {name}")) for name in ("journal_mode", "synchronous")]
    assert pragmas == ["wal", 2]
