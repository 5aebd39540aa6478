"""API routes that read, write and approve forms. Each layout gets its own."""

from typing import Any

from flask import Response, jsonify

from exchange.command.forms import copies
from exchange.command.forms.downloads import LAYOUTS, any_form_of
from exchange.command.forms.layout import Layout
from exchange.command.forms.models import Edition
from exchange.command.forms.plan_forms import PLAN_FORMS
from exchange.command.models import Command
from exchange.command.planning.schemas import EditionSchema, FrozenEditionSchema
from exchange.command.reports import records
from exchange.command.reports.report_forms import REPORTS
from exchange.command.schemas import VersionQuery
from exchange.core.api import ApiBlueprint
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission

api = ApiBlueprint("command", __name__, "Incident command")


@api.post(f"/incidents/<int:incident_id>/forms/{any_form_of(REPORTS)}/approve")
@requires(Permission.SIGN)
@api.response(201, EditionSchema)
def approve_report(incident_id: int, form: str) -> Edition:
    """Approve a report, which keeps a version of it as it now stands."""
    return records.approve_report(find(Command, incident_id), LAYOUTS[form], actor())


def _add_routes(layout: Layout) -> None:
    def get(query: dict[str, Any], **ids: int) -> Response:
        return jsonify(copies.read(layout, copies.find_copy(layout, **ids), query.get("version")))

    def put(body: dict[str, Any], **ids: int) -> Response:
        copies.save(layout, copies.find_copy(layout, **ids), **body)
        return get({}, **ids)

    rule, reply = copies.rule_of(layout), api.response(200, layout.output)
    summary = f"Read the {layout}."
    api.add_view("GET", rule, summary, get, requires(Permission.VIEW), api.query(VersionQuery), reply)
    if layout.written:
        summary = f"Replace the written fields of the {layout}."
        api.add_view("PUT", rule, summary, put, requires(Permission.ORDER), api.body(layout.input), reply)


api.reads("/editions/<int:edition_id>", Edition, FrozenEditionSchema, "Read an approved plan or report.")
for _layout in (*PLAN_FORMS, *REPORTS):
    _add_routes(_layout)
