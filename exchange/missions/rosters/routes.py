"""Routes and the form for a roster."""

from typing import Any

from marshmallow import fields

from exchange.core import fields as f
from exchange.core.api import RecordSchema
from exchange.core.guards import actor
from exchange.missions.doors import MISSION, Door, Subject, mission_url, open_doors, striking
from exchange.missions.models import Mission
from exchange.missions.rosters import rosters, swaps
from exchange.missions.rosters.models import EntryKind, RosterEntry, Swap
from exchange.missions.schemas import MissionSchema, RightTimeInput, optional_text, when


class EntryInput(f.Schema):
    resource_id = f.Id(
        label="From the inventory", picker="inventory.pick_own", width="half", load_default=None
    )
    name = optional_text(label="Or a name", width="half")


class PersonInput(EntryInput):
    position = optional_text(width="third")
    identifier = optional_text(label="Badge number", width="third")
    contact = optional_text(label="Phone", width="third")
    is_leader = f.Flag(label="Leads the crew", load_default=False)


class VehicleInput(EntryInput):
    position = optional_text(label="Class", help="Such as pickup or bus.", width="third")
    identifier = optional_text(label="License plate", width="third")
    make = optional_text(width="third")
    features = optional_text()


class RosterInput(f.Schema):
    leaving_ids = f.Many(f.Id(), label="Who leaves", load_default=list)
    leader_id = f.Id(label="New leader", load_default=None)
    people = f.Many(PersonInput, label="People who join", item="person", load_default=list)
    vehicles = f.Many(VehicleInput, label="Vehicles that join", item="vehicle", load_default=list)
    at = when()
    note = optional_text(1000)


class RosterEntrySchema(RecordSchema):
    kind = fields.String()
    resource_id = fields.Integer(allow_none=True)
    name = fields.String()
    position = fields.String()
    identifier = fields.String()
    contact = fields.String()
    make = fields.String()
    features = fields.String()
    is_leader = fields.Boolean()
    starts_at = fields.DateTime(allow_none=True)
    ends_at = fields.DateTime(allow_none=True)
    arrived = fields.Boolean(allow_none=True)


class SwapSchema(RecordSchema):
    at = fields.DateTime()
    joined = fields.List(fields.Nested(RosterEntrySchema))
    left = fields.List(fields.Nested(RosterEntrySchema))


SWAP = Subject(Swap, "crew-swaps", lambda swap: mission_url(swap.mission))


def serving_choices(mission: Mission, kind: EntryKind | None = None) -> dict[int, str]:
    return {
        entry.id: f"{entry}, {entry.position}" if entry.position else entry.name
        for entry in rosters.roster_seen_by(actor(), mission)
        if entry.is_serving and kind in (None, entry.kind)
    }


def _choices(mission: Mission) -> dict[str, Any]:
    return {"leaving_ids": serving_choices(mission), "leader_id": serving_choices(mission, EntryKind.PERSON)}


MISSION.lists("roster", RosterEntry.mission_id, RosterEntrySchema, "List a mission's people and vehicles.")
Door(
    MISSION,
    "roster",
    rosters.change_roster,
    RosterInput,
    MissionSchema,
    lambda mission: "Swap the crew" if mission.departed_at and RosterEntry.of(mission) else "Name the roster",
    "The roster is saved.",
    lead="Those chosen from the inventory have their credentials checked, and are held for this mission.",
    choices=_choices,
    omit=lambda mission: [] if mission.departed_at else ["at", "note"],
).open()
MISSION.lists("crew-swaps", Swap.mission_id, SwapSchema, "List the changes to a crew since it left home.")
open_doors(
    Door(
        SWAP,
        "corrections",
        swaps.correct_swap,
        RightTimeInput,
        SwapSchema,
        "Correct the time",
        "Corrected. The timeline keeps both times.",
        initial=lambda swap: {"at": swap.at},
    ),
    striking(SWAP, swaps.strike_swap),
)
