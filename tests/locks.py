"""Watching whether heavy work is done while a request holds its locks."""

from exchange.core.database import db


def watch_lock(monkeypatch, module, name):
    """Return a list that gains, at each call of the function, whether a writing transaction was open."""
    function, locked = getattr(module, name), []

    def watched(*args):
        is_open = db.session().in_transaction()
        locked.append(is_open and bool(db.session.connection().get_execution_options().get("writes")))
        return function(*args)

    monkeypatch.setattr(module, name, watched)
    return locked
