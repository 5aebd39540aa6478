"""Imports every module in the order named, and prints how the application is then wired."""

import json
import random
import sys
from importlib import import_module
from pathlib import Path

from tests.architecture.source import FILES, module_of


def import_all(order):
    modules = [*map(module_of, FILES)]
    if order == "reversed":
        modules.reverse()
    elif order != "sorted":
        random.Random(order).shuffle(modules)
    for module in modules:
        import_module(module)


def registered():
    """What exists outside of any application."""
    from sqlalchemy.orm import Session

    from exchange.core import outbox

    listeners = [
        one.__module__ for one in (*Session().dispatch.before_commit, *Session().dispatch.after_commit)
    ]
    return [*outbox._tasks, *outbox.jobs_committed.receivers, *listeners]


def wiring(folder):
    from exchange.app import create_app
    from exchange.core import outbox
    from exchange.core.settings import Settings
    from exchange.interop.peers.protocol import message_types
    from exchange.inventory.importing.tables import importable_tables

    def names(functions):
        return [f"{one.__module__}.{one.__qualname__}" for one in functions]

    app = create_app(Settings(folder))
    steps = app.extensions["workflow"].steps
    with app.app_context():
        return {
            "steps": [
                [name, names([*one.checks, *one.effects, *one.notices])] for name, one in steps.items()
            ],
            "routes": [[rule.rule, rule.endpoint, sorted(rule.methods)] for rule in app.url_map.iter_rules()],
            "jobs": [*outbox._tasks],
            "hooks": names(one.function for one in app.extensions["hooks"]),
            "panels": [one.template for feature in app.extensions["features"] for one in feature.panels],
            "peer messages": [*message_types()],
            "tables": [*importable_tables()],
        }


if __name__ == "__main__":
    import_all(sys.argv[1])
    print(json.dumps({"on import": registered(), **wiring(Path(sys.argv[2]))}))
