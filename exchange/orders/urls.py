"""The addresses of the pages of orders and offers. A line is shown on its order's page."""

from flask import url_for

from exchange.orders.models import Line, Offer, Order
from exchange.ui.actions import Subject


def order_url(order: Order) -> str:
    return url_for("orders.show_order", order_id=order.id)


def offer_url(offer: Offer) -> str:
    return url_for("offers.show_offer", offer_id=offer.id)


ORDER = Subject(Order, order_url, zone=lambda order: order.incident.timezone)
LINE = Subject(
    Line,
    lambda line: order_url(line.order),
    name=lambda line: f"{line.gap:,} × {line.title}",
    zone=lambda line: line.order.incident.timezone,
)
OFFER = Subject(Offer, offer_url, zone=lambda offer: offer.line.order.incident.timezone)
