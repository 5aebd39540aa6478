"""Installs the layout, its filters and its static files in an application."""

import secrets
from datetime import datetime
from typing import Any

from flask import Flask, g, request
from flask_bootstrap import Bootstrap5
from jinja2 import StrictUndefined

from exchange.core import clock, times, words
from exchange.core.distances import show_distance
from exchange.core.money import show_money
from exchange.core.roles import Permission
from exchange.ui.badges import badge, tone_of
from exchange.ui.feature import installed_features, panels
from exchange.ui.pages import page_blueprint
from exchange.ui.refusals import handle_refusals

NAVIGATION_GROUPS = ("Respond", "Prepare", "Money", "Administer")


_ZONE_NAMES = {
    "AST": "Atlantic",
    "EST": "Eastern",
    "CST": "Central",
    "MST": "Mountain",
    "PST": "Pacific",
    "AKST": "Alaska",
    "HST": "Hawaii-Aleutian",
}


def install_ui(app: Flask) -> None:
    app.config["BOOTSTRAP_SERVE_LOCAL"] = True
    Bootstrap5(app)
    app.register_blueprint(page_blueprint("ui", __name__, static_folder="static", static_url_path="/static"))
    handle_refusals(app)
    environment = app.jinja_env
    environment.trim_blocks = environment.lstrip_blocks = True
    environment.undefined = StrictUndefined
    environment.globals.update(
        Permission=Permission,
        navigation=_navigation,
        now=clock.now,
        panels=panels,
        new_key=lambda: secrets.token_urlsafe(12),
    )
    environment.filters.update(
        badge=badge,
        count_of=words.count_of,
        date=times.show_date,
        distance=show_distance,
        label=words.label_for,
        listed=words.listed,
        money=show_money,
        span=times.show_span,
        time=_time,
        tone=tone_of,
        zone_name=_zone_name,
    )

    @app.context_processor
    def current_actor() -> dict[str, Any]:
        return {"actor": g.get("actor")}


def _time(moment: datetime, zone: str | None = None) -> str:
    return times.show_time(moment, zone or (g.actor.timezone if g.get("actor") else "UTC"))


def _zone_name(zone: str) -> str:
    """`Eastern time`; or, where the zone has no such name, its city's time."""
    in_winter = times.to_local(clock.now().replace(month=1, day=15), zone).tzname() or ""
    named = _ZONE_NAMES.get(in_winter) if zone.startswith(("America/", "US/", "Pacific/")) else None
    return f"{named or zone.rpartition('/')[2].replace('_', ' ')} time"


def _navigation() -> dict[str, list[tuple[str, str, bool]]]:
    actor, path = g.actor, request.path
    groups: dict[str, list[tuple[str, str, bool]]] = {group: [] for group in NAVIGATION_GROUPS}
    for link in (link for feature in installed_features() for link in feature.navigation):
        if (not link.roles or actor.roles.intersection(link.roles)) and link.shown(actor):
            groups[link.group].append(link.on_this_page(path))
    return {group: links for group, links in groups.items() if links}
