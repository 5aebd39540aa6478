"""Index what a big incident's costs and a long audit log are read by."""

from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    columns = ["mission_id", "state", "kind", "date", "claim_id", "provider_id", "amount"]
    op.create_index("ix_costs_to_sum", "costs", columns)
    op.create_index(op.f("ix_events_subject_table"), "events", ["subject_table"])
