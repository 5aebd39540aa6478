"""Opening the exchange that the environment names."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

from exchange.cli.printing import print_warnings
from exchange.core.settings import Settings

if TYPE_CHECKING:
    from flask import Flask
    from sqlalchemy import Engine


def open_exchange() -> "Flask":
    """Return the application, with its database created or brought up to date."""
    from exchange.app import create_app, prepare_database

    settings = Settings.from_environment()
    print_warnings(settings.misspellings())
    with reporting_failures():
        app = create_app(settings)
        prepare_database(app)
    return app


def open_existing_exchange() -> "Flask":
    """Like `open_exchange`, but refuse to create a database, where that would mislead."""
    from exchange.core.migrating import require_exchange

    with reporting_failures(), open_database(Settings.from_environment()).connect() as connection:
        require_exchange(connection)
    return open_exchange()


def open_database(settings: Settings) -> "Engine":
    """Return an engine for the database as it is, with no application and no migration."""
    from sqlalchemy import create_engine

    from exchange.core.engines import engine_options, prepare_engine

    engine = create_engine(settings.sqlalchemy_url(), **engine_options(settings, pooled=False))
    prepare_engine(engine, settings)
    return engine


@contextmanager
def reporting_failures() -> Iterator[None]:
    """Report a failure of the database or the disk as a message, without a traceback."""
    from sqlalchemy.exc import ArgumentError, DatabaseError

    try:
        yield
    except DatabaseError as error:
        raise click.ClickException(f"The database cannot be used: {error.orig}") from None
    except ArgumentError:
        raise click.ClickException(
            "Write EXCHANGE_DATABASE_URL like postgresql://user@host/database."
        ) from None
    except OSError as error:
        raise click.ClickException(str(error)) from None
