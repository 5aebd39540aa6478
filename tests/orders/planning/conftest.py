import shutil

import pytest

from exchange.core.database import db
from exchange.core.settings import current_settings
from exchange.orders.broker import planning
from exchange.orders.planning import kept_plans


@pytest.fixture
def solves(app, monkeypatch):
    """Has an entry for each solve in this process, which is true if it was in a writing transaction."""
    noted, plan = [], planning.plan

    def noting(*args, **options):
        noted.append(bool(db.session.connection().get_execution_options().get("writes")))
        return plan(*args, **options)

    shutil.rmtree(current_settings().data_dir / kept_plans.FOLDER, ignore_errors=True)
    monkeypatch.setattr(planning, "plan", noting)
    return noted
