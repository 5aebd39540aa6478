"""Builds the demo's application, on a database of its own."""

from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from flask import Flask

from exchange.app import create_app, prepare_database
from exchange.core.database import transaction
from exchange.core.settings import Settings
from exchange.demo import entrance, scenes, tour
from exchange.demo.stage import Stage


def create_demo_app(folder: Path, **options: str) -> Flask:
    """Build the demo's application. It ignores the environment, so it cannot reach real data."""
    app = create_app(Settings(data_dir=folder, options=options), also=[entrance.FEATURE, tour.FEATURE])
    app.config["SESSION_COOKIE_NAME"] = "demo_session"
    return app


def create_demo(folder: Path, **options: str) -> Flask:
    """The demo's application, on a new database that holds the exercise."""
    app = create_demo_app(folder, **options)
    prepare_database(app)
    with app.app_context(), transaction():
        stage = Stage()
        found = [import_module(f"{scenes.__name__}.{one.name}") for one in iter_modules(scenes.__path__)]
        for scene in sorted(found, key=lambda scene: scene.CUE):
            scene.play(stage)
    return app
