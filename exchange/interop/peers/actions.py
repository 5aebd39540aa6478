"""The forms, buttons and API routes that manage a pairing."""

from functools import partial

from exchange.core.roles import Permission
from exchange.interop.peers import catching_up, pairing
from exchange.interop.peers.models import Peer
from exchange.interop.peers.pages import peer_url
from exchange.interop.peers.schemas import PeerEdit, PeerSchema
from exchange.ui.actions import Action, Actions, Subject
from exchange.ui.forms import current_values

_action = partial(Action, on=Subject(Peer, peer_url), permission=Permission.ADMINISTER, reply=PeerSchema)

actions = Actions(
    "peers",
    __name__,
    "Other exchanges that this one lends to and borrows from",
    _action(
        verb=pairing.edit_peer,
        method="PUT",
        path="/peers/<int:peer_id>",
        check=lambda _, actor: pairing.require_host(actor),
        input=PeerEdit,
        title=lambda peer: f"Edit {peer}",
        label="Save",
        initial=lambda peer: current_values(PeerEdit(), peer),
        success="Saved.",
    ),
    _action(
        verb=pairing.suspend,
        path="/peers/<int:peer_id>/suspend",
        success="Suspended. Messages will wait until it is resumed.",
    ),
    _action(verb=pairing.resume, path="/peers/<int:peer_id>/resume", success="Resumed."),
    _action(verb=pairing.retry, path="/peers/<int:peer_id>/retry", success="Trying again now."),
    _action(
        verb=catching_up.call_off_loan,
        path="/peers/<int:peer_id>/call-off-loan",
        success="The loan is called off, and catching up goes on.",
    ),
)
