"""Note how far peer messages are pruned."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("peers", sa.Column("pruned_sent", sa.Integer(), server_default="0", nullable=False))
    op.add_column("peers", sa.Column("pruned_received", sa.Integer(), server_default="0", nullable=False))
