"""Loads what belongs to some records in one statement, where following each link would take one each."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

from sqlalchemy import bindparam, inspect, select
from sqlalchemy.orm import Load, RelationshipProperty

from exchange.core.database import Record
from exchange.core.hot_queries import Dependency, HotQuery

_MOST_AT_ONCE = 2000


def load_related(records: Iterable[Record], *paths: str) -> None:
    """Load these paths of relationships, such as `line.order`, for those of the records that lack any.

    The records are stored ones of one model. Lists multiply the rows to read, so name one long list at most.
    """
    lacking = [one for one in records if not all(_has(one, path.split(".")) for path in paths)]
    ids = [identity[0] for one in lacking if (identity := inspect(one).identity)]
    if len(ids) == 1:  # a list of parameters would have the long statement's text rewritten at each run
        _loading(type(lacking[0]), paths, many=False).load(id=ids[0])
        return
    for start in range(0, len(ids), _MOST_AT_ONCE):
        _loading(type(lacking[0]), paths, many=True).load(ids=ids[start : start + _MOST_AT_ONCE])


def _has(record: Record | None, names: Sequence[str]) -> bool:
    if record is None:
        return True
    loaded = vars(record)
    if not names:
        return "id" in loaded  # an expired record has lost even that
    if names[0] not in loaded:
        return False
    found = loaded[names[0]]
    return all(_has(one, names[1:]) for one in (found if isinstance(found, list) else [found]))


@cache
def _loading(model: type[Record], paths: Sequence[str], *, many: bool) -> HotQuery:
    options: list[Any] = [Load(model).lazyload("*")]
    depends_on: list[Dependency] = []
    for path in paths:
        option: Any = Load(model)
        mapper: Any = inspect(model)
        for name in path.split("."):
            link = mapper.relationships[name]
            # SQLite reads the whole of an inner join that is nested in an outer one, as many-to-many is.
            assert link.secondary is None, f"{link} is many-to-many"
            option, mapper = option.joinedload(link.class_attribute, innerjoin=False), link.mapper
            options.append(option.lazyload("*"))
            depends_on += _dependencies_of(link)
    which = model.id.in_(bindparam("ids")) if many else model.id == bindparam("id")
    return HotQuery(select(model).where(which).options(*options), *depends_on)


def _dependencies_of(link: RelationshipProperty[Any]) -> list[Dependency]:
    if link.uselist:
        return [link.class_attribute, link.mapper.class_]
    return [getattr(link.parent.class_, str(column.key)) for column in link.local_columns]
