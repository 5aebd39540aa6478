"""What missions add to the application."""

from datetime import timedelta

from exchange.core.outbox import JobQueue, JobSpec
from exchange.core.roles import Role
from exchange.missions import actions, api, commitment, downloads, pages
from exchange.missions.accountability import api as accountability_api
from exchange.missions.accountability import pages as accountability_pages
from exchange.missions.accountability.notices import send_new_alerts, warn_next_borrowers
from exchange.missions.arrivals import actions as arrival_actions
from exchange.missions.arrivals import pages as arrival_pages
from exchange.missions.changes import actions as change_actions
from exchange.missions.changes import pages as change_pages
from exchange.missions.crew import actions as crew_actions
from exchange.missions.crew import pages as crew_pages
from exchange.missions.demobilization import actions as demobilization_actions
from exchange.missions.ics_forms import downloads as form_downloads
from exchange.missions.t_card_board import actions as board_actions
from exchange.missions.t_card_board import api as board_api
from exchange.missions.t_card_board import pages as board_pages
from exchange.orders.offers import accepting_together
from exchange.ui.feature import Feature, Link, Panel

FEATURE = Feature(
    blueprints=[
        *(api.api, pages.pages, *actions.actions, *downloads.downloads),
        *(accountability_api.api, accountability_pages.pages),
        *(arrival_pages.pages, *arrival_actions.actions),
        *(board_api.api, board_pages.pages, *board_actions.actions),
        *(change_pages.pages, *change_actions.actions),
        *(crew_pages.pages, *crew_actions.actions),
        *demobilization_actions.actions,
        *form_downloads.downloads,
    ],
    navigation=[
        Link("Respond", "Missions", "missions.list_missions", covers=["/arrivals", "/reassignments"]),
        Link("Respond", "Our people", "missions.show_whereabouts", [Role.MANAGER, Role.COORDINATOR]),
    ],
    queues=[
        accountability_pages.overdue_units,
        arrival_pages.waiting_arrivals,
        change_pages.extensions_to_answer,
        change_pages.reassignments_to_answer,
        pages.movements_to_record,
    ],
    panels=[
        Panel("incident.actions", "missions/link.html", pages.check_in_link),
        Panel("incident.aside", "missions/tracking.html", pages.tracking_links),
        Panel("incident", "missions/listing.html", pages.missions_of_incident),
        Panel("order", "missions/listing.html", pages.missions_of_order),
        Panel("offer.actions", "missions/link.html", pages.mission_link),
        Panel("order.actions", "missions/link.html", pages.ics_213rr_link),
        Panel("support_agreement", "missions/link.html", pages.printed_agreement_link),
    ],
    jobs=[
        JobSpec(
            "missions.tell_alerts",
            send_new_alerts,
            every=timedelta(minutes=1),
            slow=True,
            queue=JobQueue.DEADLINES,
        ),
        JobSpec(
            "missions.tell_next_in_line",
            warn_next_borrowers,
            every=timedelta(minutes=5),
            slow=True,
            queue=JobQueue.DEADLINES,
        ),
    ],
    hooks=[accepting_together.calls(commitment.make_ahead)],
)
