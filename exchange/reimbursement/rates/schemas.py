"""Rates, as they are sent and returned."""

from functools import partial

from marshmallow import fields

from exchange.core import fields as f
from exchange.core.api import RecordSchema, Search
from exchange.reimbursement.pricing.rate_cards import RateKind, RateUnit

_dollars = partial(f.Exact, 6, most="9999999", unit="$")


class RateInput(f.Schema):
    kind = f.Choice(RateKind, required=True)
    unit = f.Choice(RateUnit, load_default=None, label="Per", blank="The usual unit")
    code = f.Text(
        load_default="",
        label="For",
        help="A position or a person; a unit's ID, a definition or a FEMA cost code; or a place such as "
        "“Wake County, NC”. Leave it blank for any position or place.",
    )
    description = f.Text(500, load_default="")
    rate = _dollars(required=True, width="third")
    starts_on = f.Day(required=True, label="From", width="third")
    ends_on = f.Day(load_default=None, label="Until", width="third")
    overtime_rate = _dollars(load_default=None, width="third", section="For pay", help="1.5 times, if blank.")
    fringe_percent = f.Exact(most="200", load_default=None, label="Fringe", unit="%", width="third")
    overtime_fringe_percent = f.Exact(
        most="200", load_default=None, label="On overtime", unit="%", width="third"
    )
    standby_rate = _dollars(load_default=None, section="For equipment", help="Standby is unpaid, if blank.")


class RateEdit(RateInput):
    version = f.Version()


class RateSchema(RecordSchema, RateEdit):
    source = fields.String()
    published = fields.Boolean()


class StandardRateSchema(RateInput):
    source = fields.String()


class RateSearch(Search):
    kind = f.Choice(RateKind)
