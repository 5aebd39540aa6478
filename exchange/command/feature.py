"""What incident command adds to the application."""

from datetime import timedelta

from exchange.command import doors, routes
from exchange.command.coordination import routes as coordination
from exchange.command.forms import routes as forms
from exchange.command.organization import staff_accountability
from exchange.command.planning import approval
from exchange.command.public import routes as public
from exchange.command.reports import routes as reports
from exchange.core.outbox import JobSpec
from exchange.core.roles import HOLDERS, Permission
from exchange.missions.accountability.staff import staff_sources
from exchange.ui.feature import Feature, Link, Panel

FEATURE = Feature(
    blueprints=[doors.api, doors.pages],
    navigation=[
        Link(
            "Respond",
            "Command and EOCs",
            "command.show_coordination",
            HOLDERS[Permission.ORDER],
            covers=["/periods", "/positions", "/eocs", "/general-messages", "/news-releases"],
        )
    ],
    queues=[public.releases_to_approve],
    panels=[
        Panel("incident.aside", "command/of_incident.html", routes.of_incident),
        Panel("incident.costs", "command/shares.html", routes.of_costs),
        Panel("incident.aside", "command/support.html", coordination.of_incident),
    ],
    jobs=[JobSpec("command.post_assignments", approval.post_due_assignments, every=timedelta(minutes=1))],
    hooks=[staff_sources.calls(staff_accountability.list_staff)],
)
_ROUTE_MODULES = [staff_accountability, forms, reports]
