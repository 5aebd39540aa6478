"""Downloads of a mission's receipts and photos, for its parties alone."""

from flask import Response
from sqlalchemy import select

from exchange.core.attachments import Attachment, download
from exchange.core.database import db
from exchange.core.errors import NotFound
from exchange.core.guards import find
from exchange.missions.crew.models import Receipt
from exchange.missions.demobilization.models import Damage, DamagePhoto
from exchange.missions.models import Mission
from exchange.ui.actions import Downloads

downloads = Downloads("missions", __name__, "Missions")


@downloads.get("/missions/<int:mission_id>/attachments/<int:attachment_id>", "application/octet-stream")
def download_attachment(mission_id: int, attachment_id: int) -> Response:
    """Download a receipt or a photo of damage."""
    mission = find(Mission, mission_id)
    receipts = select(Receipt.attachment_id).where(Receipt.mission_id == mission.id)
    photos = select(DamagePhoto.attachment_id).join(Damage).where(Damage.mission_id == mission.id)
    own = select(Attachment).where(Attachment.id == attachment_id, Attachment.id.in_(receipts.union(photos)))
    if file := db.session.scalar(own):
        return download(file.content, file.filename, file.content_type)
    raise NotFound("This mission has no such attachment.")
