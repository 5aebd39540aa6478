"""Say why a plan failed."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    with op.batch_alter_table("board_plans", schema=None) as batch_op:
        batch_op.add_column(sa.Column("failure", sa.Text(), server_default="", nullable=False))

    with op.batch_alter_table("ranking_trials", schema=None) as batch_op:
        batch_op.add_column(sa.Column("failure", sa.Text(), server_default="", nullable=False))
