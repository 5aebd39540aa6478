"""What the exercise's scenes share: its cast, its clock, and the records that later scenes build on."""

from contextlib import AbstractContextManager
from datetime import datetime, timedelta

from sqlalchemy import select

from exchange.accounts.identity import actor_for
from exchange.core import clock
from exchange.core.access import Actor
from exchange.core.database import db
from exchange.core.roles import Role
from exchange.directory.models import Organization
from exchange.incidents.models import Incident
from exchange.inventory.models import Resource
from exchange.missions.models import Mission


class Stage:
    """What the scenes share. Times are in hours from the moment at which the demo started."""

    def __init__(self) -> None:
        self.start = clock.now().replace(second=0, microsecond=0)
        self.organizations: dict[str, Organization] = {}
        self.incidents: dict[str, Incident] = {}
        self.missions: dict[str, list[Mission]] = {}
        self._actors: dict[tuple[str, str], Actor] = {}

    def time(self, hours: float) -> datetime:
        return self.start + timedelta(hours=hours)

    def at(self, hours: float) -> AbstractContextManager[None]:
        return clock.fixed_at(self.time(hours))

    def manager(self, place: str) -> Actor:
        return self._actor(place, set(Role) - {Role.FINANCE}, "Emergency manager")

    def finance(self, place: str) -> Actor:
        return self._actor(place, {Role.FINANCE}, "Finance officer")

    def resource(self, place: str, code: str) -> Resource:
        return db.session.scalars(
            select(Resource).filter_by(owner=self.organizations[place], code=code)
        ).one()

    def _actor(self, place: str, roles: set[Role], title: str) -> Actor:
        if (place, title) not in self._actors:
            self._actors[place, title] = actor_for(self.organizations[place], roles, title)
        return self._actors[place, title]
