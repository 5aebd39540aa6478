"""The forms and API routes by which the provider enters a crew's reports from the office."""

from exchange.core import clock
from exchange.core import fields as f
from exchange.missions.actions import mission_action, strike_out_action
from exchange.missions.choices import roster_choices
from exchange.missions.crew import links, reports, schemas
from exchange.missions.crew.models import Receipt
from exchange.missions.rosters.models import EntryKind
from exchange.missions.urls import on_mission_page
from exchange.ui.actions import Actions

actions = Actions(
    "missions",
    __name__,
    "Missions",
    mission_action(
        verb=links.revoke_link,
        path="/missions/<int:mission_id>/crew-link/revoke",
        input=f.Schema,
        label="Revoke the link",
        success="Revoked.",
    ),
    mission_action(
        verb=reports.report_position,
        path="/missions/<int:mission_id>/position",
        input=schemas.PositionReportInput,
        label="Give a position",
        success="Noted.",
    ),
    mission_action(
        verb=reports.report_status,
        path="/missions/<int:mission_id>/status",
        input=schemas.CrewStatusInput,
        label="Report a status",
        success="Noted.",
    ),
    mission_action(
        verb=reports.report_hours,
        path="/missions/<int:mission_id>/hours",
        input=schemas.HoursInput,
        label="Report hours",
        initial=lambda mission: {"day": clock.today(mission.timezone)},
        choices=lambda mission: {
            "entry_ids": roster_choices(mission, EntryKind.PERSON),
            "vehicle_id": roster_choices(mission, EntryKind.VEHICLE),
        },
        success="The hours are recorded.",
    ),
    mission_action(
        verb=reports.add_receipt,
        path="/missions/<int:mission_id>/receipts",
        input=schemas.CrewReceiptInput,
        reply=schemas.CrewReceiptSchema,
        status=201,
        label="Add a receipt",
        initial=lambda mission: {"day": clock.today(mission.timezone)},
        success="The receipt is kept.",
    ),
    strike_out_action(
        verb=reports.strike_receipt,
        on=on_mission_page(Receipt),
        path="/crew-receipts/<int:crew_receipt_id>/strike-out",
    ),
)
