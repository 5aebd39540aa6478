"""Keep an import's progress in the database, and write the search index with no foreign key to check."""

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
    with op.batch_alter_table("resource_terms", table_kwargs={"sqlite_with_rowid": False}) as batch_op:
        batch_op.drop_constraint(batch_op.f("fk_resource_terms_resource_id"), type_="foreignkey")
