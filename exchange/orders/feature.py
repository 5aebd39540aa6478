"""What orders add to the application."""

from datetime import timedelta

from exchange.core.outbox import JobQueue, JobSpec
from exchange.core.roles import Role
from exchange.orders.actions import offers as offer_actions
from exchange.orders.actions import orders as order_actions
from exchange.orders.api import offers as offer_api
from exchange.orders.api import orders as order_api
from exchange.orders.emac import actions as emac_actions
from exchange.orders.emac import api as emac_api
from exchange.orders.emac import pages as emac_pages
from exchange.orders.pages import offers, orders, queues
from exchange.orders.routing import actions as routing_actions
from exchange.orders.routing import api as routing_api
from exchange.orders.routing import expiry
from exchange.ui.feature import Feature, Link, Panel

FEATURE = Feature(
    blueprints=[
        *(order_api.api, orders.pages, *order_actions.actions),
        *(offer_api.api, offers.pages, *offer_actions.actions),
        *(routing_api.api, *routing_actions.actions),
        *(emac_api.api, emac_pages.pages, *emac_actions.actions),
    ],
    navigation=[
        Link("Respond", "Orders", "orders.list_orders", covers=["/lines"]),
        Link("Respond", "Requests and offers", "offers.list_offers"),
        Link("Respond", "Between states", "emac.list_agreements", [Role.COORDINATOR]),
    ],
    queues=[
        queues.requests_to_answer,
        queues.calls_for_offers,
        emac_pages.agreements_to_sign,
        queues.offers_to_accept,
        queues.drafts_to_approve,
        queues.escalated_lines,
        queues.unfilled_lines,
    ],
    panels=[
        Panel("incident", "orders/of_incident.html", orders.incident_panel),
        Panel("line.actions", "orders/routing_buttons.html", orders.routing_panel),
        Panel("offer", "emac/of_offer.html", emac_pages.offer_panel),
    ],
    jobs=[
        JobSpec(
            "offers.expire",
            expiry.expire_offers,
            every=timedelta(minutes=1),
            slow=True,
            queue=JobQueue.DEADLINES,
        )
    ],
)
