"""Routes and the form for the use of supplies."""

from marshmallow import fields

from exchange.core import fields as f
from exchange.core.api import RecordSchema
from exchange.missions.doors import MISSION, Door, Subject, mission_url, striking
from exchange.missions.schemas import MissionSchema, optional_text, when
from exchange.missions.supplies import counts, supplies
from exchange.missions.supplies.models import Fate, SupplyUse


class SupplyUseInput(f.Schema):
    quantity = f.Count(required=True)
    fate = f.Choice(Fate, label="They were", load_default=Fate.USED)
    at = when()
    note = optional_text(1000)


class SupplyUseSchema(RecordSchema):
    fate = fields.String()
    quantity = fields.Integer()
    at = fields.DateTime()
    note = fields.String()


USE = Subject(SupplyUse, "supply-uses", lambda loss: mission_url(loss.mission))

MISSION.lists("use", SupplyUse.mission_id, SupplyUseSchema, "List the supplies used, damaged or short.")
Door(
    MISSION,
    "use",
    supplies.use_supplies,
    SupplyUseInput,
    MissionSchema,
    "Record use",
    lambda mission: f"Recorded. {counts.tally(mission)['left']:,} are left.",
).open()
striking(USE, supplies.strike_use).open()
