"""Add imports' shared progress, why a plan failed, how far peers' messages are pruned, and indexes."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "import_progress",
        sa.Column("import_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("percent", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("import_id", name=op.f("pk_import_progress")),
    )
    # Checking this key for each of a large import's index entries kept other writers waiting.
    with op.batch_alter_table("resource_terms", table_kwargs={"sqlite_with_rowid": False}) as batch_op:
        batch_op.drop_constraint(batch_op.f("fk_resource_terms_resource_id"), type_="foreignkey")

    for table in ("board_plans", "ranking_trials"):
        op.add_column(table, sa.Column("failure", sa.Text(), server_default="", nullable=False))
    for name in ("pruned_sent", "pruned_received"):
        op.add_column("peers", sa.Column(name, sa.Integer(), server_default="0", nullable=False))

    columns = ["mission_id", "state", "kind", "date", "claim_id", "provider_id", "amount"]
    op.create_index("ix_costs_to_sum", "costs", columns)
    op.create_index(op.f("ix_events_subject_table"), "events", ["subject_table"])
    op.drop_index("ix_resources_definition_id", "resources")
    placed = ["latitude", "longitude", "air_travel", "owner_id", "id"]
    op.create_index("ix_resources_by_definition", "resources", ["definition_id", *placed])
