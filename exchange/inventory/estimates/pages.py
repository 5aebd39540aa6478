"""Pages for capability estimates."""

from flask import render_template, url_for

from exchange.core.access import visible
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.core.words import label_for, listed
from exchange.inventory.estimates.models import CapabilityEstimate
from exchange.inventory.estimates.outlook import CapabilityOutlook, outlook_of
from exchange.inventory.urls import estimate_url, resource_url
from exchange.ui.maps import Map, Marker, Tone
from exchange.ui.pages import Page, page_blueprint
from exchange.ui.tables import Column, Table, table_page

_LEGEND: list[tuple[Tone, str]] = [
    ("good", "Counted on"),
    ("warning", "Some are counted on by neighbours too"),
]

pages = page_blueprint("capability_estimates", __name__, url_prefix="/capability-estimates")


@pages.get("")
@requires(Permission.VIEW)
def list_estimates() -> Page:
    table = Table(
        visible(CapabilityEstimate, actor()),
        [
            Column("Name", str, sort=CapabilityEstimate.name, link=estimate_url),
            Column("Hazard", lambda one: label_for(one.hazard), sort=CapabilityEstimate.hazard),
            Column("Organization", lambda one: one.organization.name, minor=True),
            Column("Targets", lambda one: len(one.targets), "number"),
        ],
    )
    actions = {"Set targets for a hazard": url_for(".add_estimate")}
    return table_page(
        table,
        "Capability estimates",
        lead="What a hazard would take, against what you own and what aid could bring in time.",
        empty="No estimates yet. A manager starts with the hazard that worries them most.",
        actions=actions if actor().may(Permission.KEEP_INVENTORY) else {},
    )


@pages.get("/<int:estimate_id>")
@requires(Permission.VIEW)
def show_estimate(estimate_id: int) -> Page:
    estimate = find(CapabilityEstimate, estimate_id)
    outlooks = outlook_of(estimate, actor())
    return render_template(
        "estimates/estimate.html", estimate=estimate, outlooks=outlooks, map=_map(outlooks)
    )


def _map(outlooks: list[CapabilityOutlook]) -> Map:
    markers = []
    for one in (reliance for outlook in outlooks for reliance in outlook.counted_on):
        resource, others = one.resource, listed(map(str, one.neighbours))
        detail = f"Also counted on by {others}" if one.neighbours else resource.title
        tone: Tone = "warning" if one.contested else "good"
        if resource.point:
            markers.append(Marker(resource.point, resource.name, detail, resource_url(resource), tone))
    return Map("Where the units are based", markers, legend=_LEGEND)
