"""What orders add to the application."""

from datetime import timedelta

from exchange.core.outbox import JobSpec
from exchange.core.roles import Role
from exchange.orders import amending_pages, answer_pages, api, offer_api, offer_pages, pages, queues
from exchange.orders.emac import api as emac_api
from exchange.orders.emac import pages as emac_pages
from exchange.orders.routing import api as routing_api
from exchange.orders.routing import expiry
from exchange.orders.routing import pages as routing_pages
from exchange.ui.feature import Feature, Link, Panel

FEATURE = Feature(
    blueprints=[
        api.api,
        offer_api.api,
        routing_api.api,
        emac_api.api,
        pages.pages,
        amending_pages.pages,
        offer_pages.pages,
        answer_pages.pages,
        routing_pages.pages,
        emac_pages.pages,
    ],
    navigation=[
        Link("Respond", "Orders", "orders.list_orders", covers=["/lines"]),
        Link("Respond", "Requests and offers", "offers.list_offers"),
        Link("Respond", "Between states", "emac.list_agreements", [Role.COORDINATOR]),
    ],
    queues=[
        queues.requests_to_answer,
        routing_pages.calls_for_offers,
        emac_pages.agreements_to_sign,
        queues.offers_to_accept,
        queues.drafts_to_approve,
        routing_pages.escalated_lines,
        queues.unfilled_lines,
    ],
    panels=[
        Panel("incident", "orders/of_incident.html", pages.of_incident),
        Panel("line.actions", "routing/line_actions.html", routing_pages.line_actions),
        Panel("offer", "emac/of_offer.html", emac_pages.of_offer),
    ],
    jobs=[JobSpec("offers.expire", expiry.expire_offers, every=timedelta(minutes=1), slow=True)],
)
