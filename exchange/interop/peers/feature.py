"""What peer exchanges add to the application."""

from datetime import timedelta

from exchange.core.outbox import JobQueue, JobSpec
from exchange.core.roles import Role
from exchange.interop.peers import (
    actions,
    api,
    applying,
    catching_up,
    delivering,
    pages,
    pruning,
    publishing,
    remote_organizations,
    sending,
)
from exchange.interop.peers.messages import (
    claims,
    control,
    listings,
    missions,
    offers,
    reports,
    requests,
    settlement,
    signatures,
)
from exchange.interop.peers.protocol import message_sources
from exchange.inventory.resources import resources_saved
from exchange.orders.planning.broker_input import peer_agreements
from exchange.ui.feature import Feature, Link, Panel

_MESSAGE_MODULES = (control, listings, requests, offers, signatures, missions, reports, claims, settlement)

FEATURE = Feature(
    blueprints=[api.api, pages.pages, *actions.actions],
    navigation=[Link("Prepare", "Peers", "peers.list_peers", [Role.ADMIN, Role.MANAGER], pages.has_peers)],
    panels=[
        Panel(slot, "peers/remote_side.html", pages.remote_side_panel)
        for slot in ("resource", "order", "offer", "mission")
    ],
    jobs=[
        JobSpec("peers.apply", applying.apply_waiting, slow=True, queue=JobQueue.PEERS),
        JobSpec(sending.DELIVER, delivering.deliver, slow=True, queue=JobQueue.PEERS),
        JobSpec("peers.publish", publishing.publish, slow=True),
        JobSpec("peers.compare_all", publishing.compare_all, every=timedelta(days=1), slow=True),
        JobSpec(
            "peers.vouch",
            delivering.send_heartbeats,
            every=timedelta(minutes=15),
            slow=True,
            queue=JobQueue.PEERS,
        ),
        JobSpec("peers.forget_old", pruning.forget_old_messages, every=timedelta(days=1), slow=True),
    ],
    hooks=[
        message_sources.calls(lambda: [one for module in _MESSAGE_MODULES for one in module.MESSAGE_TYPES]),
        peer_agreements.calls(remote_organizations.lending_agreements),
        resources_saved.calls(publishing.resources_changed),
    ],
    prepare=[catching_up.check_for_restore],
)
