"""Wires the features into one application."""

import gc
from collections.abc import Sequence
from importlib import import_module

from flask import Flask

from exchange.accounts.identity import identify
from exchange.accounts.signing_in.installing import install_sign_in
from exchange.core import database, events, flushing, outbox
from exchange.core.api import ApiBlueprint
from exchange.core.bodies import LARGEST_BODY
from exchange.core.database import db, listen_to_sessions, transaction
from exchange.core.edge import GuardedFlask
from exchange.core.engines import engine_options, prepare_engine
from exchange.core.migrating import lock_schema, migrate
from exchange.core.rate_limits import Counters
from exchange.core.settings import Settings
from exchange.missions import models as mission_models
from exchange.ui.feature import Feature, installed_features
from exchange.ui.setup import install_ui
from exchange.web.headers import protect
from exchange.web.openapi import DocumentedApi
from exchange.workflow import WORKFLOW

# Each module declares a FEATURE. Their order is that of the navigation and of panels on a page.
FEATURE_MODULES = (
    "exchange.incidents.feature",
    "exchange.orders.planning.feature",
    "exchange.orders.feature",
    "exchange.missions.feature",
    "exchange.inventory.feature",
    "exchange.inventory.importing.feature",
    "exchange.typing.feature",
    "exchange.reimbursement.feature",
    "exchange.command.feature",
    "exchange.interop.feature",
    "exchange.directory.feature",
    "exchange.interop.peers.feature",
    "exchange.notifications.feature",
    "exchange.accounts.feature",
    "exchange.folders.feature",
    "exchange.operations.feature",
    "exchange.web.feature",
)
FEATURES: list[Feature] = [import_module(name).FEATURE for name in FEATURE_MODULES]

# A plan, an import or a long claim makes very many objects that all live until it ends. At Python's default
# of 700, searching them for cycles takes up to a fifth of its time.
OBJECTS_BETWEEN_COLLECTIONS = 50_000

# What has been imported lives as long as the process, so no later collection need search it, nor the exit.
gc.freeze()


def create_app(settings: Settings, *, also: Sequence[Feature] = ()) -> Flask:
    settings.check()
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    app = GuardedFlask("exchange", identify)
    app.config.update(
        SECRET_KEY=settings.secret_key(),
        SQLALCHEMY_DATABASE_URI=settings.sqlalchemy_url(),
        SQLALCHEMY_ENGINE_OPTIONS=engine_options(settings),
        MAX_CONTENT_LENGTH=LARGEST_BODY,
        MAX_FORM_MEMORY_SIZE=LARGEST_BODY,
        MAX_FORM_PARTS=20_000,
    )
    features = [*FEATURES, *also]
    hooks = [binding for feature in features for binding in feature.hooks]
    app.extensions.update(
        settings=settings, features=features, workflow=WORKFLOW, hooks=hooks, rates=Counters(settings)
    )
    outbox.install(job for feature in features for job in feature.jobs)
    listen_to_sessions(
        [
            *database.SESSION_LISTENERS,
            *flushing.SESSION_LISTENERS,
            *events.SESSION_LISTENERS,
            *outbox.SESSION_LISTENERS,
            *mission_models.SESSION_LISTENERS,
        ]
    )
    db.init_app(app)
    with app.app_context():
        prepare_engine(db.engine, settings)
    install_sign_in(app)  # which replaces `app.json`
    app.json.sort_keys = False  # type: ignore[attr-defined]
    install_ui(app)
    api = DocumentedApi(app)
    for feature in features:
        for blueprint in feature.blueprints:
            if isinstance(blueprint, ApiBlueprint):
                api.register_blueprint(blueprint)
            else:
                app.register_blueprint(blueprint)
    protect(app, settings)
    return app


def prepare_database(app: Flask) -> None:
    """Create the database or bring it up to date."""
    with app.app_context():
        migrate(db.engine)
        with transaction():
            lock_schema(db.session.connection())
            for feature in installed_features():
                for prepare in feature.prepare:
                    prepare()
