"""The addresses of the inventory's pages, and the name under which they show a resource."""

from flask import url_for

from exchange.core.guards import actor
from exchange.inventory.estimates.models import CapabilityEstimate
from exchange.inventory.models import Resource


def resource_url(resource: Resource) -> str:
    return url_for("inventory.show_resource", resource_id=resource.id)


def name_of(resource: Resource) -> str:
    return resource.name_for(actor())


def estimate_url(estimate: CapabilityEstimate) -> str:
    return url_for("capability_estimates.show_estimate", estimate_id=estimate.id)
