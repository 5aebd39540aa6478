"""A claim as it is sent to the payer: its lines, the R-2s that an R-1 carries, and their receipts."""

import base64

from marshmallow import fields
from sqlalchemy import select

from exchange.core import attachments, clock
from exchange.core import fields as f
from exchange.core.access import Actor
from exchange.core.database import add, db
from exchange.core.errors import Conflict, Invalid
from exchange.directory.models import Organization
from exchange.interop.peers import links
from exchange.interop.peers.fields import key, name, optional, text
from exchange.interop.peers.messages import rates
from exchange.interop.peers.models import Peer
from exchange.interop.peers.protocol import Facts, MessageType, Received, pick
from exchange.interop.peers.sending import send
from exchange.missions.models import Mission
from exchange.orders.emac.signing import support_agreement_of
from exchange.reimbursement.claims import drafts
from exchange.reimbursement.claims.rollup import r2_claims_on
from exchange.reimbursement.cost_lines import new_cost
from exchange.reimbursement.models import Claim, ClaimForm, ClaimState, Cost, CostKind, CostReceipt, CostState

_MOST = "999999999999"
_COST = (
    *("kind", "date", "description", "person", "position", "starts_at", "ends_at"),
    *("quantity", "rate", "fringe_percent", "donated", "source"),
)


class PeerCost(f.Schema):
    key = key()
    offer = name()
    reverses = optional(f.Text)
    rolls_up = optional(f.Text)
    kind = f.Choice(CostKind, required=True)
    date = f.Day(required=True)
    description = name()
    person = text()
    position = text()
    starts_at = optional(f.Moment)
    ends_at = optional(f.Moment)
    quantity = f.Exact(12, least=f"-{_MOST}", most=_MOST, required=True)
    rate = f.Exact(12, least=f"-{_MOST}", most=_MOST, required=True)
    fringe_percent = f.Exact(12, load_default=None)
    donated = f.Flag(load_default=False)
    source = text()


class PeerClaimedMission(f.Schema):
    offer = key()
    rates = rates.field()


class PeerClaim(f.Schema):
    claim = key()
    number = name()
    form = f.Choice(ClaimForm, required=True)
    supplements = optional(f.Text)
    missions = f.Many(PeerClaimedMission, least=1, most=5000, required=True)
    costs = f.Many(PeerCost, most=50_000, required=True)
    total = f.Amount(least=f"-{_MOST}", required=True)
    approved = f.Amount(required=True)


class PeerReceipt(f.Schema):
    cost = key()
    filename = name()
    content = fields.String(required=True)


def send_claim(peer: Peer, claim: Claim, actor: Actor) -> None:
    """Send a claim to its payer's exchange, after the R-2s that it carries, unless it was sent before."""
    if links.link_of(peer, claim):
        return
    for part in r2_claims_on(claim):
        send_claim(peer, part, actor)
    missions = dict.fromkeys([claim.mission, *claim.missions])
    earlier = claim.supplements and links.link_of(peer, claim.supplements)
    facts = {one: getattr(claim, one) for one in ("number", "form", "total", "approved")} | {
        "claim": links.key_for(peer, claim),
        "supplements": earlier.key if earlier else None,
        "missions": [_describe_mission(peer, claim, one) for one in missions],
        "costs": [_describe_cost(peer, cost) for cost in sorted(claim.costs, key=lambda cost: cost.id)],
    }
    send(peer, "claim", facts, actor, about=claim.mission.offer)
    for cost in claim.costs:
        for receipt in cost.receipts:
            send_receipt(peer, cost, receipt, actor)


def send_receipt(peer: Peer, cost: Cost, receipt: CostReceipt, actor: Actor) -> None:
    content = base64.b64encode(receipt.attachment.content).decode()
    facts = {"cost": links.key_for(peer, cost), "filename": receipt.attachment.filename, "content": content}
    send(peer, "receipt", facts, actor, about=cost.mission.offer)


def apply_claim(received: Received, facts: Facts) -> None:
    """Save a peer's claim. Its parties follow from the mission, and each line is priced again here."""
    peer = received.peer
    missions = {one["offer"]: received.mission(one["offer"]) for one in facts["missions"]}
    claim = _open_claim(received, [*missions.values()], facts)
    links.create_link(peer, claim, facts["claim"])
    for one in facts["missions"]:
        rates.add_pay(missions[one["offer"]].offer, one["rates"])
    if not received.is_own:
        claim.code = links.code_for(peer, Claim, facts["number"])
    claim.supplements = facts["supplements"] and received.find(Claim, facts["supplements"])
    costs = [_save_cost(received, claim, missions, line) for line in facts["costs"]]
    drafts.add_costs(claim, [cost for cost in costs if cost.claim is not claim])
    if claim.total != facts["total"]:
        raise Invalid(f"The lines come to {claim.total}, not to {facts['total']}.", field="total")
    if claim.form is ClaimForm.R2 and not claim.approved_at:  # only an approved one travels, as proof
        claim.state, claim.approved, claim.due_on = ClaimState.APPROVED, facts["approved"], None
        claim.submitted_at = claim.approved_at = clock.now()


def apply_receipt(received: Received, facts: Facts) -> None:
    cost = received.find(Cost, facts["cost"])
    received.check_exercise(cost.mission.incident)
    received.acting_for(db.session.get_one(Organization, cost.provider_id))
    try:
        attachment = attachments.store(facts["filename"], base64.b64decode(facts["content"], validate=True))
    except ValueError:
        raise Invalid("The content is not base64.", field="content") from None
    if attachment.content_type == "application/octet-stream":
        raise Invalid(f"“{attachment.filename}” is not a PDF, a PNG or a JPEG.", field="content")
    if all(one.attachment.content != attachment.content for one in cost.receipts):
        cost.receipts.append(CostReceipt(attachment=attachment))


def _describe_mission(peer: Peer, claim: Claim, mission: Mission) -> Facts:
    costs = [cost for cost in claim.costs if cost.mission is mission]
    paid = [one for cost in costs for one in (cost.person, cost.position or cost.description)]
    return {"offer": links.key_for(peer, mission.offer), "rates": rates.card_of(mission.offer, paid)}


def _describe_cost(peer: Peer, cost: Cost) -> Facts:
    reversed_link = cost.reverses_id and links.link_of(peer, db.session.get_one(Cost, cost.reverses_id))
    return {one: getattr(cost, one) for one in _COST} | {
        "key": links.key_for(peer, cost),
        "offer": links.key_for(peer, cost.mission.offer),
        "reverses": reversed_link.key if reversed_link else None,
        "rolls_up": cost.rolls_up and links.key_for(peer, cost.rolls_up),
    }


def _parties(mission: Mission, form: ClaimForm) -> tuple[Organization, Organization]:
    states = support_agreement_of(mission.offer)
    if (states is None) != (form is ClaimForm.DIRECT):
        raise Conflict("Between states a claim is an R-1 or an R-2, and otherwise it is direct.")
    if states is None:
        return mission.provider, mission.requester
    if form is ClaimForm.R2:
        return mission.provider, states.assisting_state
    return states.assisting_state, states.requesting_state


def _open_claim(received: Received, missions: list[Mission], facts: Facts) -> Claim:
    """Return the draft that was made when the unit got home if it fits, or else a new claim."""
    first, form = missions[0], facts["form"]
    provider, payer = _parties(first, form)
    actor = received.acting_for(provider)
    if any(
        _parties(one, form) != (provider, payer) or one.incident is not first.incident for one in missions
    ):
        raise Conflict("One claim is for one incident, between one provider and one payer.")
    claim = drafts.locked_draft_of(first)
    if received.is_own:
        claim = links.own_record(Claim, facts["claim"]) or claim
    is_taken = claim and (claim.code or (claim.costs and not received.is_own))
    if not claim or is_taken or (claim.provider, claim.form) != (provider, form):
        claim = drafts.open_claim(first, actor, provider_id=provider.id, payer_id=payer.id, form=form)
    claim.missions = missions
    return claim


def _own_cost(mission: Mission, line: Facts) -> Cost | None:
    """Return the cost as the backup has it, or else an identical one that has been drafted again."""
    drafted = db.session.scalars(select(Cost).filter_by(mission_id=mission.id, state=CostState.DRAFTED)).all()
    copies = (one for one in drafted if all(getattr(one, name) == line[name] for name in _COST))
    return links.own_record(Cost, line["key"]) or next(copies, None)


def _save_cost(received: Received, claim: Claim, missions: dict[str, Mission], line: Facts) -> Cost:
    if line["offer"] not in missions:
        raise Invalid("A line is for a mission that is not on the claim.", field="costs")
    if received.is_own and (kept := _own_cost(missions[line["offer"]], line)):
        kept.state = CostState.CONFIRMED
        links.create_link(received.peer, kept, line["key"])
        return kept
    reverses = line["reverses"] and received.find(Cost, line["reverses"])
    part = line["rolls_up"] and received.find(Claim, line["rolls_up"])
    reverses_anothers = reverses and reverses.provider_id != claim.provider_id
    if reverses_anothers or (part and part.payer is not claim.provider):
        raise Conflict("A line refers to a cost or a claim that is not its provider's.")
    cost = new_cost(
        missions[line["offer"]],
        provider_id=claim.provider_id,
        reverses_id=reverses and reverses.id,
        rolls_up=part,
        **pick(line, *_COST),
    )
    links.create_link(received.peer, add(cost), line["key"])
    return cost


MESSAGE_TYPES = [
    MessageType("claim", "Claim", PeerClaim, apply_claim),
    MessageType("receipt", "Receipt", PeerReceipt, apply_receipt),
]
