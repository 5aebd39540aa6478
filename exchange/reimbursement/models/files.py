"""Uploaded spreadsheets, and the stored PDFs of long claims."""

import datetime as dt
from enum import StrEnum
from typing import Any

from sqlalchemy import ColumnElement, ForeignKey, false
from sqlalchemy.orm import Mapped, mapped_column, relationship

from exchange.core.access import Actor, Guarded
from exchange.core.attachments import Attachment
from exchange.core.database import Record
from exchange.core.roles import Permission
from exchange.missions.models import Mission


class FileKind(StrEnum):
    RATES = "rates"
    FEMA_EQUIPMENT = "fema_equipment"
    GSA_PER_DIEM = "gsa_per_diem"
    TIMESHEET = "timesheet"
    PAYMENTS_MADE = "payments_made"
    PAYMENTS_RECEIVED = "payments_received"


RATE_FILES = (FileKind.RATES, FileKind.FEMA_EQUIPMENT, FileKind.GSA_PER_DIEM)
PAYMENT_FILES = (FileKind.PAYMENTS_MADE, FileKind.PAYMENTS_RECEIVED)


class FinanceFile(Guarded):
    """An upload, which changes nothing until it is confirmed. `choices` answers what the file leaves open."""

    __tablename__ = "finance_files"
    noun = "finance file"

    owner_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"), index=True)
    attachment_id: Mapped[int] = mapped_column(ForeignKey("attachments.id"))
    mission_id: Mapped[int | None] = mapped_column(ForeignKey("missions.id"))
    kind: Mapped[FileKind]
    starts_on: Mapped[dt.date | None]
    choices: Mapped[dict[str, Any]] = mapped_column(default=dict)
    confirmed_at: Mapped[dt.datetime | None]
    outcome: Mapped[dict[str, Any]] = mapped_column(default=dict)

    attachment: Mapped[Attachment] = relationship(lazy="joined", innerjoin=True)
    mission: Mapped[Mission | None] = relationship()

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        if not actor.may(Permission.RECORD_COSTS):
            return false()
        own = cls.owner_id == actor.own_id
        return own if actor.may(Permission.SETTLE) else own & cls.kind.not_in(PAYMENT_FILES)


class StoredPackage(Record):
    """A long claim's PDF, made by a job. It is valid for as long as the claim has this `fingerprint`."""

    __tablename__ = "stored_packages"

    claim_id: Mapped[int] = mapped_column(ForeignKey("claims.id"), unique=True)
    fingerprint: Mapped[str]
    content: Mapped[bytes | None] = mapped_column(deferred=True)
    ready: Mapped[bool] = mapped_column(default=False)
