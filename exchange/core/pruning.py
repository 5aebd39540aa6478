"""Deleting rows that are no longer needed, without keeping other writers waiting."""

from sqlalchemy import ColumnElement, delete, select

from exchange.core.database import Record, db, transaction

ROWS_AT_A_TIME = 500


def delete_in_batches(model: type[Record], *conditions: ColumnElement[bool]) -> None:
    """Delete the matching rows in short transactions. They are found with no lock held. For a `slow` job."""
    next_rows, last_id = select(model.id).where(*conditions).order_by(model.id).limit(ROWS_AT_A_TIME), 0
    while ids := db.session.scalars(next_rows.where(model.id > last_id)).all():
        with transaction():
            db.session.connection().execute(delete(model).where(model.id.in_(ids), *conditions))
        last_id = ids[-1]
