"""Lists of IDs that grow with the data. A statement takes 32,766 parameters on SQLite, 65,535 on PostgreSQL.

Prefer a subquery, where one can find the same IDs.
"""

from collections.abc import Iterable

from sqlalchemy import BindParameter, bindparam

MOST_PARAMETERS = 500


def id_list(ids: Iterable[int]) -> BindParameter[list[int]]:
    """Return the argument of `in_` for any number of IDs. A long list is written into the SQL as numbers."""
    listed = list(ids)
    return bindparam(None, listed, expanding=True, literal_execute=len(listed) > MOST_PARAMETERS)
