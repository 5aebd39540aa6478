"""API routes for costs, receipts, timesheets and injuries."""

from typing import Any

from exchange.core.access import visible
from exchange.core.api import ApiBlueprint, Paging, list_of, page_of, page_of_list
from exchange.core.attachments import LARGEST_ATTACHMENT, MEGABYTE, store_upload
from exchange.core.guards import actor, body_limit, find, requires
from exchange.core.roles import Permission
from exchange.missions.models import Mission
from exchange.reimbursement.costs import recording, schemas, timesheets, work_periods
from exchange.reimbursement.models import Cost, CostKind, CostReceipt, Injury, WorkPeriod

api = ApiBlueprint("reimbursement", __name__, "Rates, costs, claims and payments")


@api.get("/missions/<int:mission_id>/costs")
@requires(Permission.VIEW)
@api.query(schemas.CostSearch)
@api.response(200, list_of(schemas.CostSchema))
def list_costs(mission_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """List a mission's confirmed or drafted costs. The requester sees them once they are claimed."""
    rows = visible(Cost, actor()).filter_by(mission_id=find(Mission, mission_id).id, state=query["state"])
    return page_of(rows.where(Cost.kind != CostKind.PROVIDER_CLAIM), query)


@api.post("/missions/<int:mission_id>/costs")
@requires(Permission.RECORD_COSTS)
@api.body(schemas.CostInput)
@api.response(201, schemas.CostSchema)
def record_cost(mission_id: int, body: dict[str, Any]) -> Cost:
    """Record a cost."""
    return recording.record_cost(find(Mission, mission_id), actor(), **body)


@api.post("/missions/<int:mission_id>/costs/confirm")
@requires(Permission.RECORD_COSTS)
@api.body(schemas.DraftsInput)
@api.response(200, list_of(schemas.CostSchema))
def confirm_costs(mission_id: int, body: dict[str, Any]) -> dict[str, Any]:
    """Confirm drafted costs, so that they count."""
    return {"items": recording.confirm_costs(find(Mission, mission_id), actor(), **body), "next": None}


@api.post("/missions/<int:mission_id>/costs/discard")
@requires(Permission.RECORD_COSTS)
@api.body(schemas.DraftsInput)
@api.response(200, list_of(schemas.CostSchema))
def discard_costs(mission_id: int, body: dict[str, Any]) -> dict[str, Any]:
    """Leave drafted costs out."""
    return {"items": recording.discard_costs(find(Mission, mission_id), actor(), **body), "next": None}


@api.post("/costs/<int:cost_id>/receipts")
@requires(Permission.RECORD_COSTS)
@body_limit(LARGEST_ATTACHMENT + MEGABYTE)
@api.arguments(schemas.CostReceiptInput, location="files", arg_name="files")
@api.response(201, schemas.CostReceiptSchema)
def attach_receipt(cost_id: int, files: dict[str, Any]) -> CostReceipt:
    """Attach a receipt: a PDF, a PNG or a JPEG."""
    return recording.attach_receipt(find(Cost, cost_id), actor(), store_upload(files["file"]))


@api.get("/missions/<int:mission_id>/timesheet")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(schemas.TimeEntrySchema))
def get_timesheet(mission_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """List each person's and each machine's hours, by day."""
    return page_of_list(timesheets.timesheet_of(find(Mission, mission_id)), query)


@api.post("/missions/<int:mission_id>/timesheet")
@requires(Permission.RECORD_COSTS)
@api.body(schemas.TimesheetInput)
@api.response(200, list_of(schemas.TimeEntrySchema))
def save_time(mission_id: int, body: dict[str, Any]) -> dict[str, Any]:
    """Set these people's and machines' days, and draft their costs again."""
    return {"items": timesheets.save_time(find(Mission, mission_id), actor(), **body), "next": None}


@api.post("/missions/<int:mission_id>/timesheet/refresh")
@requires(Permission.RECORD_COSTS)
@api.response(200, list_of(schemas.TimeEntrySchema))
def refresh_timesheet(mission_id: int) -> dict[str, Any]:
    """Draft the timesheet up to now from tracking and the crew's reports. Edited days are kept."""
    timesheets.refresh_timesheet(mission := find(Mission, mission_id), actor())
    return {"items": timesheets.timesheet_of(mission), "next": None}


@api.post("/missions/<int:mission_id>/timesheet/confirm")
@requires(Permission.VIEW)
@api.body(schemas.DayInput)
@api.response(200, list_of(schemas.TimeEntrySchema))
def confirm_day(mission_id: int, body: dict[str, Any]) -> dict[str, Any]:
    """Confirm one day's hours, as the requester's manager, coordinator or finance staff."""
    return {"items": timesheets.confirm_day(find(Mission, mission_id), actor(), **body), "next": None}


@api.get("/missions/<int:mission_id>/work-periods")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(schemas.WorkPeriodSchema))
def list_work_periods(mission_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """List the work periods that the provider has stated."""
    return page_of_list(WorkPeriod.of(find(Mission, mission_id)), query)


@api.put("/missions/<int:mission_id>/work-periods")
@requires(Permission.RECORD_COSTS)
@api.body(schemas.WorkPeriodsInput)
@api.response(200, list_of(schemas.WorkPeriodSchema))
def set_work_periods(mission_id: int, body: dict[str, Any]) -> dict[str, Any]:
    """State when each person's work period began, and the hours already worked in it, for overtime."""
    return {"items": work_periods.set_work_periods(find(Mission, mission_id), actor(), **body), "next": None}


@api.get("/missions/<int:mission_id>/injuries")
@requires(Permission.RECORD_COSTS)
@api.query(Paging)
@api.response(200, list_of(schemas.InjurySchema))
def list_injuries(mission_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """List a mission's injuries, which only its provider sees."""
    return page_of(visible(Injury, actor()).filter_by(mission_id=find(Mission, mission_id).id), query)
