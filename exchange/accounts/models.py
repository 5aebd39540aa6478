"""Users, their memberships, invitations and API tokens."""

import uuid
from collections.abc import Sequence
from datetime import datetime
from typing import Any, ClassVar

from flask_security import UserMixin
from sqlalchemy import ColumnElement, ForeignKey, UniqueConstraint, and_, false, or_, select, true
from sqlalchemy.orm import Mapped, QueryableAttribute, declared_attr, mapped_column, relationship

from exchange.core import clock
from exchange.core.access import Actor, Guarded
from exchange.core.database import Record
from exchange.core.prebuilt import at_run_time
from exchange.core.roles import Permission, Role
from exchange.directory.models import Organization


class User(Record, UserMixin):
    __tablename__ = "users"
    noun = "user"
    # Flask-Security's roles are global. Ours are held per organization, in memberships.
    roles: ClassVar[list[Any]] = []  # type: ignore[misc]

    email: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str]
    password: Mapped[str | None]
    active: Mapped[bool] = mapped_column(default=True)
    fs_uniquifier: Mapped[str] = mapped_column(unique=True, default=lambda: uuid.uuid4().hex)
    reset_hash: Mapped[str | None] = mapped_column(unique=True)
    reset_expires_at: Mapped[datetime | None]
    totp_secret: Mapped[str | None]
    totp_step: Mapped[int] = mapped_column(default=0)
    recovery_hashes: Mapped[list[str]] = mapped_column(default=list)
    openid_subject: Mapped[str | None] = mapped_column(unique=True)

    memberships: Mapped[list["Membership"]] = relationship(back_populates="user", order_by="Membership.id")

    @property
    def has_second_factor(self) -> bool:
        return self.totp_secret is not None


class Administered(Guarded):
    """A record of one organization's set-up, which only its admins see."""

    __abstract__ = True

    organization_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"), index=True)

    @declared_attr
    def organization(cls) -> Mapped[Organization]:  # noqa: N805
        return relationship(Organization, lazy="joined", innerjoin=True)

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return administers(actor, cls.organization_id)


class SignInPolicy(Administered):
    __tablename__ = "sign_in_policies"
    __table_args__ = (UniqueConstraint("organization_id"),)
    noun = "sign in policy"

    needs_second_factor: Mapped[bool] = mapped_column(default=False)


class Grant(Administered):
    """Roles in one organization."""

    __abstract__ = True

    roles: Mapped[list[str]]


class Membership(Grant):
    __tablename__ = "memberships"
    __table_args__ = (UniqueConstraint("user_id", "organization_id"),)
    noun = "membership"

    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))

    user: Mapped[User] = relationship(back_populates="memberships")


class IssuedGrant(Grant):
    """Access that an admin handed out, and that ends when that admin's authority does."""

    __abstract__ = True

    issued_by_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"), index=True)


class Invitation(IssuedGrant):
    __tablename__ = "invitations"
    noun = "invitation"

    email: Mapped[str]
    secret_hash: Mapped[str] = mapped_column(unique=True)
    expires_at: Mapped[datetime]
    used_at: Mapped[datetime | None]

    @classmethod
    def is_open(cls) -> ColumnElement[bool]:
        return and_(cls.used_at.is_(None), cls.expires_at > clock.now())


class ApiToken(IssuedGrant):
    """A `feed_only` token reads feeds and nothing else, so it may be put in a URL."""

    __tablename__ = "api_tokens"
    noun = "token"

    name: Mapped[str]
    secret_hash: Mapped[str] = mapped_column(unique=True)
    feed_only: Mapped[bool] = mapped_column(default=False)
    expires_at: Mapped[datetime | None]
    revoked_at: Mapped[datetime | None]

    @property
    def state(self) -> str:
        if self.revoked_at:
            return "revoked"
        return "expired" if self.expires_at and self.expires_at <= clock.now() else "in_use"


class UserSession(Guarded):
    """One browser in which a user is signed in. Its cookie is worth nothing once this row is gone."""

    __tablename__ = "sessions"
    noun = "session"

    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    secret_hash: Mapped[str] = mapped_column(unique=True)
    address: Mapped[str]
    browser: Mapped[str]
    expires_at: Mapped[datetime]
    gave_second_factor: Mapped[bool] = mapped_column(default=False)

    user: Mapped[User] = relationship(lazy="joined", innerjoin=True)

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        administered = select(Membership.user_id).where(Membership.visible_to(actor)).correlate(None)
        is_own_or_administered = or_(cls.user_id == actor.user_id, cls.user_id.in_(administered))
        return and_(cls.expires_at > at_run_time(clock.now), is_own_or_administered)


class SetupLink(Record):
    """A one-time link that makes the first admin of an exchange with no users."""

    __tablename__ = "setup_links"

    secret_hash: Mapped[str] = mapped_column(unique=True)


def administers(actor: Actor, organization_id: QueryableAttribute[Any]) -> ColumnElement[bool]:
    if not actor.may(Permission.ADMINISTER):
        return false()
    return true() if actor.hosts_exchange else actor.reaches(organization_id)


def role_names(roles: Sequence[str]) -> list[str]:
    return [str(role) for role in Role if role in roles]
