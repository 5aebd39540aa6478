"""The process that `run_in_own_process` starts. It builds the application, does the work, and ends."""

import gc
import os
import pickle
import sys

from exchange.core.isolated_child import end_with


def main() -> None:
    end_with(parent=int(sys.argv[1]))
    gc.disable()  # nearly all that the imports below make is there to stay
    from exchange.app import create_app
    from exchange.core.database import db
    from exchange.core.engines import prepare_for_bulk_writes

    app = create_app(pickle.load(sys.stdin.buffer))
    gc.freeze()
    gc.enable()
    with app.app_context():
        prepare_for_bulk_writes(db.engine)
        pickle.load(sys.stdin.buffer)()
    os._exit(0)  # without the time that freeing each object would take
