"""What a feature contributes to the application, declared once in its `feature.py`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from flask import Blueprint, current_app
from markupsafe import Markup

from exchange.core.access import Actor
from exchange.core.hooks import Binding
from exchange.core.outbox import JobSpec
from exchange.core.roles import Role
from exchange.ui.queues import QueueSource


@dataclass(frozen=True)
class Link:
    """An entry in the navigation, for the roles that use it; with no roles, for all. `shown` narrows it.

    It is marked on the pages under its own address, and under each path that it `covers`.
    """

    group: str
    label: str
    endpoint: str
    roles: Sequence[Role] = ()
    shown: Callable[[Actor], bool] = lambda _: True
    covers: Sequence[str] = ()

    def on_this_page(self, page_path: str) -> tuple[str, str, bool]:
        """Return the link's label and address, and whether the page at this path is one of its own."""
        url = current_app.url_for(self.endpoint)
        return self.label, url, f"{page_path}/".startswith(tuple(f"{one}/" for one in (url, *self.covers)))


@dataclass(frozen=True)
class Panel:
    """A section that one feature adds to another's page. `context` returns None to show nothing."""

    slot: str
    template: str
    context: Callable[[Any], dict[str, Any] | None]


@dataclass(frozen=True)
class Feature:
    """Importing a module registers nothing: only what is listed here exists.

    `queues` are the lists on the home page. `prepare` runs at each start, after the migrations.
    """

    blueprints: Sequence[Blueprint] = ()
    navigation: Sequence[Link] = ()
    queues: Sequence[QueueSource] = ()
    panels: Sequence[Panel] = ()
    jobs: Sequence[JobSpec] = ()
    hooks: Sequence[Binding] = ()
    prepare: Sequence[Callable[[], object]] = ()


def installed_features() -> Sequence[Feature]:
    return current_app.extensions["features"]


def panels(slot: str, subject: Any) -> Markup:
    """Render the panels that features add at this slot of a page about `subject`."""
    wanted = (panel for feature in installed_features() for panel in feature.panels if panel.slot == slot)
    filled = [
        (panel.template, context) for panel in wanted if (context := panel.context(subject)) is not None
    ]
    shared: dict[str, Any] = {}
    if filled:
        current_app.update_template_context(shared)
    templates = current_app.jinja_env
    return Markup("".join(templates.get_template(name).render(shared | context) for name, context in filled))
