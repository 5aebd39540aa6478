"""Pages for capability estimates."""

from typing import Any

from flask import render_template, url_for

from exchange.core.access import visible
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.core.words import label_for, listed
from exchange.inventory.estimates import schemas, targets
from exchange.inventory.estimates.models import CapabilityEstimate
from exchange.inventory.estimates.outlook import CapabilityOutlook, outlook_of
from exchange.inventory.pages import resource_url
from exchange.ui.controls import Picked
from exchange.ui.forms import Form, current_values, form_page
from exchange.ui.maps import Map, Marker, Tone
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint
from exchange.ui.tables import Column, Table, table_page

pages = page_blueprint("capability_estimates", __name__, url_prefix="/capability-estimates")


def estimate_url(estimate: CapabilityEstimate) -> str:
    return url_for("capability_estimates.show_estimate", estimate_id=estimate.id)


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


@pages.route("/new", methods=FORM_METHODS)
@requires(Permission.KEEP_INVENTORY)
def add_estimate() -> Page:
    def add(data: dict[str, Any]) -> Page:
        estimate = targets.add_estimate(actor(), **data)
        return done(f"Added {estimate}.", estimate_url(estimate))

    form, back = Form(schemas.CapabilityEstimateInput()), url_for(".list_estimates")
    return form_page(form, add, title="Set targets for a hazard", submit="Estimate", back=back)


@pages.get("/<int:estimate_id>")
@requires(Permission.VIEW)
def show_estimate(estimate_id: int) -> Page:
    estimate = find(CapabilityEstimate, estimate_id)
    outlooks = outlook_of(estimate, actor())
    return render_template(
        "estimates/estimate.html", estimate=estimate, outlooks=outlooks, map=_map(outlooks)
    )


@pages.route("/<int:estimate_id>/edit", methods=FORM_METHODS)
@requires(Permission.KEEP_INVENTORY)
def edit_estimate(estimate_id: int) -> Page:
    def save(data: dict[str, Any]) -> Page:
        return done(f"Saved {targets.edit_estimate(estimate, actor(), **data)}.", estimate_url(estimate))

    estimate, schema = find(CapabilityEstimate, estimate_id), schemas.CapabilityEstimateEdit()
    actor().require(Permission.KEEP_INVENTORY, estimate.organization_id)
    rows = [
        current_values(
            schemas.TargetInput(), one, definition=Picked(one.definition.code, one.definition.name)
        )
        for one in estimate.targets
    ]
    form = Form(schema, initial=current_values(schema, estimate, targets=rows))
    return form_page(form, save, title=f"Edit {estimate}", submit="Save", back=estimate_url(estimate))


@pages.post("/<int:estimate_id>/remove")
@requires(Permission.KEEP_INVENTORY)
def remove_estimate(estimate_id: int) -> Page:
    targets.remove_estimate(find(CapabilityEstimate, estimate_id), actor())
    return done("Removed the estimate.", url_for(".list_estimates"))


def _map(outlooks: list[CapabilityOutlook]) -> Map:
    markers = [
        Marker(
            one.resource.point,
            one.resource.name,
            f"Also counted on by {listed(map(str, one.neighbours))}"
            if one.neighbours
            else one.resource.title,
            resource_url(one.resource),
            "warning" if one.contested else "good",
        )
        for outlook in outlooks
        for one in outlook.counted_on
        if one.resource.point
    ]
    legend: list[tuple[Tone, str]] = [
        ("good", "Counted on"),
        ("warning", "Some are counted on by neighbours too"),
    ]
    return Map("Where the units are based", markers, legend=legend)
