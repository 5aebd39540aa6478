"""What incident command adds to the application."""

from datetime import timedelta

from exchange.command import actions, api, pages
from exchange.command.coordination import actions as coordination_actions
from exchange.command.coordination import api as coordination_api
from exchange.command.coordination import pages as coordination_pages
from exchange.command.forms import api as forms_api
from exchange.command.forms import downloads
from exchange.command.forms import pages as forms_pages
from exchange.command.organization import actions as organization_actions
from exchange.command.organization import people
from exchange.command.planning import actions as planning_actions
from exchange.command.planning import approval
from exchange.core.outbox import JobQueue, JobSpec
from exchange.core.roles import HOLDERS, Permission
from exchange.missions.accountability.staff import staff_sources
from exchange.ui.feature import Feature, Link, Panel

FEATURE = Feature(
    blueprints=[
        *(api.api, pages.pages, *actions.actions, *organization_actions.actions, *planning_actions.actions),
        *(forms_api.api, forms_pages.pages, *downloads.downloads),
        *(coordination_api.api, coordination_pages.pages, *coordination_actions.actions),
    ],
    navigation=[
        Link(
            "Respond",
            "Command and EOCs",
            "command.show_coordination",
            HOLDERS[Permission.ORDER],
            covers=["/periods", "/positions", "/eocs", "/general-messages", "/news-releases"],
        )
    ],
    queues=[pages.releases_to_approve],
    panels=[
        Panel("incident.aside", "command/command_panel.html", pages.command_panel),
        Panel("incident.costs", "command/shares.html", pages.cost_shares_panel),
        Panel("incident.aside", "command/support.html", coordination_pages.support_panel),
    ],
    jobs=[
        JobSpec(
            "command.post_assignments",
            approval.post_due_assignments,
            every=timedelta(minutes=1),
            slow=True,
            queue=JobQueue.DEADLINES,
        )
    ],
    hooks=[staff_sources.calls(people.list_staff)],
)
