"""An admin's pages for webhooks and their deliveries."""

import json
from typing import Any

from flask import render_template, url_for
from sqlalchemy.orm import contains_eager, selectinload

from exchange.core.access import visible
from exchange.core.events import Event
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission, Role
from exchange.core.tokens import reply_holds_secret
from exchange.notifications.webhooks import deliveries, schemas, subscriptions
from exchange.notifications.webhooks.models import Delivery, DeliveryState, Webhook
from exchange.notifications.webhooks.urls import webhook_url
from exchange.ui.forms import Form, form_page
from exchange.ui.pages import FORM_METHODS, Page, page_blueprint
from exchange.ui.tables import Column, Filter, Table, table_page

pages = page_blueprint("webhooks", __name__, url_prefix="/notifications")


@pages.get("/webhooks")
@requires(Permission.ADMINISTER)
def list_webhooks() -> Page:
    columns = [
        Column("Name", lambda one: one.name, sort=Webhook.name, link=webhook_url),
        Column("Kinds of event", lambda one: ", ".join(one.kinds) or "All", minor=True),
        Column("Status", lambda one: one.state, "status"),
    ]
    return table_page(
        Table(visible(Webhook, actor()), columns),
        "Webhooks",
        template="notifications/settings.html",
        lead="Each posts your organization's events to another system, such as dispatch.",
        empty="There are no webhooks. Add one to tell another system of orders and missions as they change.",
        actions={"Add a webhook": url_for(".add_webhook")},
    )


@pages.route("/webhooks/new", methods=FORM_METHODS)
@requires(Permission.ADMINISTER)
def add_webhook() -> Page:
    def save(data: dict[str, Any]) -> Page:
        return _show_secret(subscriptions.add_webhook(actor(), **data))

    form = Form(schemas.WebhookInput(), initial={"roles": [Role.VIEWER]})
    return form_page(form, save, title="Add a webhook", submit="Add", back=url_for(".list_webhooks"))


@pages.get("/webhooks/<int:webhook_id>")
@requires(Permission.ADMINISTER)
def show_webhook(webhook_id: int) -> Page:
    def link(delivery: Delivery) -> str:
        return url_for(".show_delivery", delivery_id=delivery.id)

    webhook = find(Webhook, webhook_id)
    log = visible(Delivery, actor()).filter_by(webhook=webhook).join(Delivery.event)
    columns = [
        Column("Event", lambda one: one.event.summary, link=link),
        Column("Queued", lambda one: one.created_at, "time", minor=True),
        Column("Status", lambda one: one.state, "status"),
        Column("Last attempt", lambda one: one.attempts[-1].outcome if one.attempts else None, minor=True),
    ]
    table = Table(
        log.options(contains_eager(Delivery.event), selectinload(Delivery.attempts)),
        columns,
        search=[Event.summary, Event.kind],
        filters=[Filter.by("state", "Status", Delivery.state, DeliveryState)],
    )
    return table_page(table, "Deliveries", template="notifications/webhook.html", webhook=webhook)


@pages.post("/webhooks/<int:webhook_id>/secret")
@requires(Permission.ADMINISTER)
def replace_secret(webhook_id: int) -> Page:
    return _show_secret(subscriptions.replace_secret(find(Webhook, webhook_id), actor()))


@pages.get("/webhooks/deliveries/<int:delivery_id>")
@requires(Permission.ADMINISTER)
def show_delivery(delivery_id: int) -> Page:
    delivery = find(Delivery, delivery_id)
    body = json.dumps(json.loads(deliveries.body_of(delivery)), indent=2, ensure_ascii=False)
    return render_template("notifications/delivery.html", delivery=delivery, body=body)


def _show_secret(webhook: Webhook) -> Page:
    reply_holds_secret()
    return render_template("notifications/signing_secret.html", webhook=webhook, back=webhook_url(webhook))
