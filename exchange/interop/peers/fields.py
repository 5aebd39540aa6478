"""Fields and schemas that messages share. Their limits exceed any form's, so every entry can be sent."""

from typing import Any

from exchange.core import fields as f
from exchange.directory.vocabulary import Level


def key() -> f.Text:
    return f.Text(200, required=True)


def name() -> f.Text:
    return f.Text(2000, required=True)


def text() -> f.Text:
    return f.Text(20_000, load_default="")


def optional(field: type[Any], *limits: Any) -> Any:
    return field(*limits, load_default=None)


class PeerOrganization(f.Schema):
    code = key()
    name = name()
    level = f.Choice(Level, required=True)
    state_code = f.StateCode(required=True)
    parent_code = optional(f.Text)
    latitude = optional(f.Measure, -90, 90)
    longitude = optional(f.Measure, -180, 180)
    timezone = f.TimeZone(required=True)


def organizations() -> f.Many:
    """Return a field that lists organizations, parents before children."""
    return f.Many(PeerOrganization, most=5000, load_default=list)


class PeerOfferStep(f.Schema):
    offer = key()
    note = text()


class PeerMovement(PeerOfferStep):
    at = f.Moment(required=True)
    eta = optional(f.Moment)
