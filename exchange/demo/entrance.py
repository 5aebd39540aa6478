"""Signing in by role with one click. Only the demo's application has these routes."""

from collections.abc import Mapping
from typing import NamedTuple

from flask import redirect, render_template, session

from exchange.accounts import members
from exchange.accounts.signing_in.pages import sign_in_as
from exchange.core.errors import NotFound
from exchange.core.guards import public
from exchange.core.roles import Role
from exchange.demo.stage import Stage
from exchange.ui.feature import Feature, Panel
from exchange.ui.pages import Page, page_blueprint

pages = page_blueprint("demo", __name__)


class DemoRole(NamedTuple):
    title: str
    place: str
    roles: tuple[Role, ...]
    about: str


_MANAGES = (Role.MANAGER, Role.AUTHORIZER)

PARTS = {
    "requester": DemoRole(
        "Emergency manager", "New Hanover", _MANAGES, "New Hanover County, which needs help"
    ),
    "provider": DemoRole("Emergency manager", "Wake", _MANAGES, "Wake County, which lends"),
    "coordinator": DemoRole("State coordinator", "NC", (Role.COORDINATOR, Role.AUTHORIZER), "North Carolina"),
    "payer": DemoRole("Finance officer", "New Hanover", (Role.FINANCE,), "New Hanover County, which owes"),
    "claimant": DemoRole("Finance officer", "Wake", (Role.FINANCE,), "Wake County, which is owed"),
    "admin": DemoRole("Administrator", "NC", (Role.ADMIN,), "North Carolina, which hosts the exchange"),
}


def cast(stage: Stage, parts: Mapping[str, DemoRole] = PARTS) -> None:
    """Create a user for each role of the demo. None has a password."""
    for key, part in parts.items():
        members.join(
            members.add_user(_address(key), part.title, None), stage.organizations[part.place], part.roles
        )


@pages.get("/demo")
@public
def choose() -> Page:
    return render_template("demo/choose.html", parts=PARTS)


@pages.post("/demo/<key>")
@public
def sign_in(key: str) -> Page:
    enter_as(key)
    session.pop("tour", None)
    return redirect("/", 303)


def enter_as(key: str) -> None:
    user = members.user_by_email(_address(key))
    if user is None or not user.memberships:
        raise NotFound("The exercise has no such role.")
    sign_in_as(user.memberships[0])


def _address(key: str) -> str:
    return f"{key}@exercise.example"


FEATURE = Feature(
    blueprints=[pages],
    panels=[
        Panel("layout.banner", "demo/banner.html", lambda _: {}),
        Panel("sign_in", "demo/parts.html", lambda _: {"parts": PARTS}),
    ],
)
