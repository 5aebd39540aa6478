"""The record of which alerts have been sent."""

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from exchange.core.database import Base
from exchange.missions.accountability.alerts import AlertKind


class SentAlert(Base):
    """Marks an alert as sent for as long as it lasts. An alert that comes back is sent again."""

    __tablename__ = "told_alerts"

    kind: Mapped[AlertKind] = mapped_column(primary_key=True)
    mission_id: Mapped[int] = mapped_column(ForeignKey("missions.id"), primary_key=True)
