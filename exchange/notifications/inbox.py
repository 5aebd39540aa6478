"""Which notices are unread. Each user and token has its own read marks."""

from collections.abc import Iterable
from datetime import timedelta

from sqlalchemy import ColumnElement, Select, and_, bindparam, exists, func, insert, literal, select

from exchange.core import clock
from exchange.core.access import Actor, visible
from exchange.core.database import db, lock
from exchange.core.prebuilt import at_run_time, prebuilt
from exchange.directory.models import Organization
from exchange.notifications.models import Notice, ReadMark

# Older notices count as read, so that a new member does not face years of them.
NEW_FOR = timedelta(days=30)
MOST_COUNTED = 100


def is_unread(actor: Actor) -> ColumnElement[bool]:
    read = exists().where(ReadMark.notice_id == Notice.id, ReadMark.reader == actor.key)
    return and_(Notice.created_at > at_run_time(lambda: clock.now() - NEW_FOR), ~read)


def unread_count(actor: Actor) -> int:
    return db.session.scalar(_unread_count(actor), actor.parameters) or 0


def unread_among(notices: Iterable[Notice], actor: Actor) -> set[int]:
    ids = [notice.id for notice in notices]
    return set(db.session.scalars(_unread_among(actor), {"ids": ids, **actor.parameters})) if ids else set()


def mark_read(actor: Actor, *which: ColumnElement[bool]) -> None:
    lock(db.session.get_one(Organization, actor.own_id))  # two tabs may mark the same notice
    unread = visible(Notice, actor).where(is_unread(actor), *which)
    rows = unread.with_only_columns(Notice.id, literal(actor.key))
    db.session.execute(insert(ReadMark).from_select(["notice_id", "reader"], rows))


@prebuilt
def _unread_count(actor: Actor) -> Select[int]:
    unread = visible(Notice, actor).where(is_unread(actor)).with_only_columns(Notice.id).limit(MOST_COUNTED)
    return select(func.count()).select_from(unread.subquery())


@prebuilt
def _unread_among(actor: Actor) -> Select[int]:
    return select(Notice.id).where(Notice.id.in_(bindparam("ids")), is_unread(actor))
