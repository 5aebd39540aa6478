"""What missions add to the application."""

from datetime import timedelta

from exchange.core.outbox import JobSpec
from exchange.core.roles import Role
from exchange.missions import actions, api, attachments, doors, pages
from exchange.missions.accountability import routes as accountability
from exchange.missions.accountability import watch
from exchange.missions.arrivals import routes as arrivals
from exchange.missions.changes import routes as changes
from exchange.missions.crew import phone
from exchange.missions.crew import routes as crew
from exchange.missions.demobilization import routes as demobilization
from exchange.missions.ics_forms import routes as forms
from exchange.missions.rosters import routes as rosters
from exchange.missions.supplies import routes as supplies
from exchange.missions.t_card_board import pages as board
from exchange.ui.feature import Feature, Link, Panel

FEATURE = Feature(
    blueprints=[doors.api, doors.pages, phone.phone],
    navigation=[
        Link(
            "Respond",
            "Missions",
            "missions.list_missions",
            covers=["/arrivals", "/reassignments"],
        ),
        Link("Respond", "Our people", "missions.show_whereabouts", [Role.MANAGER, Role.COORDINATOR]),
    ],
    queues=[
        accountability.overdue_units,
        arrivals.waiting_arrivals,
        changes.extensions_to_answer,
        changes.reassignments_to_answer,
        pages.next_steps,
    ],
    panels=[
        Panel("incident.actions", "missions/link.html", pages.check_in_link),
        Panel("incident.aside", "missions/tracking.html", pages.tracking),
        Panel("incident", "missions/listing.html", pages.of_incident),
        Panel("order", "missions/listing.html", pages.of_order),
        Panel("offer.actions", "missions/link.html", pages.of_offer),
        Panel("order.actions", "missions/link.html", forms.of_order),
        Panel("support_agreement", "missions/link.html", forms.of_agreement),
    ],
    jobs=[
        JobSpec("missions.tell_alerts", watch.tell_alerts, every=timedelta(minutes=1)),
        JobSpec("missions.tell_next_in_line", watch.tell_next_in_line, every=timedelta(minutes=5)),
    ],
)
_ROUTE_MODULES = [api, attachments, board, crew, demobilization, rosters, actions, supplies]
