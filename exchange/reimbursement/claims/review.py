"""Submitting a claim, and reviewing it line by line. Its lines never change, and every note is kept."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from exchange.core import clock, events
from exchange.core.access import Actor
from exchange.core.errors import Conflict, Forbidden, Invalid, NotFound
from exchange.core.money import ZERO, show_money, total
from exchange.core.related import load_related
from exchange.core.words import count_of
from exchange.core.workflow import EventKind
from exchange.reimbursement import notices
from exchange.reimbursement.claims.checks import flags_on
from exchange.reimbursement.claims.lifecycle import CLAIM_LIFECYCLE
from exchange.reimbursement.claims.lines import ClaimLine, contested_lines, lines_of, unreversed
from exchange.reimbursement.claims.rollup import roll_up, share_r2_claims
from exchange.reimbursement.events import CLAIM_APPROVED, CLAIM_DISPUTED, CLAIM_RESUBMITTED, CLAIM_SUBMITTED
from exchange.reimbursement.models import Claim, LineNote, Verdict

_DONE = {
    Verdict.APPROVE: "Approved",
    Verdict.REDUCE: "Reduced",
    Verdict.DENY: "Denied",
    Verdict.QUERY: "Queried",
}


def submit(claim: Claim, actor: Actor) -> Claim:
    """Submit a claim. Its lines never change after this.

    Its flags go to the payer with it, and never stop it.
    """
    CLAIM_LIFECYCLE.check(claim, CLAIM_SUBMITTED, actor)
    _load_for_step(claim)
    if claim.total <= 0:
        raise Conflict("The claim has nothing to pay. Add or confirm its costs first.")
    claim.submitted_at, claim.submitted_by, claim.submitter_id = clock.now(), actor.name, actor.user_id
    claim.due_on = _review_deadline(claim)
    share_r2_claims(claim)
    event = CLAIM_LIFECYCLE.move(claim, CLAIM_SUBMITTED, actor, note=show_money(claim.total))
    notices.claim_moved(claim, actor, event)
    return claim


def decide(claim: Claim, actor: Actor, *, lines: Sequence[Mapping[str, Any]]) -> Claim:
    """Approve, reduce, deny or query lines. A later decision on a line takes the place of an earlier."""
    _begin_review(claim, CLAIM_APPROVED, actor)
    reviewable = _reviewable(claim)
    for index, decision in enumerate(lines):
        try:
            _decide(claim, _line(reviewable, decision["cost_id"], claim), actor, decision)
        except Invalid as error:
            raise error.under(f"lines.{index}") from None
    return claim


def dispute(claim: Claim, actor: Actor, *, note: str = "") -> Claim:
    """Send a claim back to its provider for an answer."""
    _begin_review(claim, CLAIM_DISPUTED, actor)
    if not note and not contested_lines(claim):
        raise Invalid("Query, reduce or deny a line first, or say what is wrong.", field="note")
    claim.due_on = _review_deadline(claim)
    event = CLAIM_LIFECYCLE.move(claim, CLAIM_DISPUTED, actor, note=note, detail=_revision(claim))
    notices.claim_moved(claim, actor, event)
    return claim


def answer(claim: Claim, actor: Actor, *, lines: Sequence[Mapping[str, Any]] = (), note: str = "") -> Claim:
    """Answer a disputed claim's queries, and send its next revision.

    An answer may concede a lower amount.
    """
    CLAIM_LIFECYCLE.check(claim, CLAIM_RESUBMITTED, actor)
    reviewable = _reviewable(claim)
    claim.revision += 1
    for index, reply in enumerate(lines):
        line, amount = _line(reviewable, reply["cost_id"], claim), reply.get("amount")
        if amount is not None and amount > line.allowed:
            message = f"An answer can concede, but not raise the line above {show_money(line.allowed)}."
            raise Invalid(message, field=f"lines.{index}.amount")
        _add_note(claim, line, actor, Verdict.ANSWER, amount, reply["reason"])
    if unanswered := _open_queries(claim):
        raise Invalid(f"Answer every query. {count_of(unanswered, 'line')} still has none.", field="lines")
    claim.due_on = _review_deadline(claim)
    event = CLAIM_LIFECYCLE.move(claim, CLAIM_RESUBMITTED, actor, note=note, detail=_revision(claim))
    notices.claim_moved(claim, actor, event)
    return claim


def approve(claim: Claim, actor: Actor, *, accept_flags: bool = False) -> Claim:
    """Approve what the lines are allowed. A flagged line needs its own decision, or `accept_flags`."""
    _begin_review(claim, CLAIM_APPROVED, actor)
    if queried := _open_queries(claim):
        raise Conflict(
            f"{count_of(queried, 'line')} still has a query. Wait for the answer, or decide the line."
        )
    flagged = undecided_flags(lines_of(claim), flags_on(claim))
    if flagged and not accept_flags:
        message = f"{count_of(len(flagged), 'line')} flagged. Decide each, or accept the flags to approve."
        raise Conflict(message, field="accept_flags")
    claim.approved, claim.approved_at, claim.approved_by = allowed_on(claim), clock.now(), actor.name
    claim.due_on = claim.payment_due_on if claim.approved else None
    accepting = f", accepting the flags on {count_of(len(flagged), 'line')}" if flagged else ""
    note, detail = show_money(claim.approved) + accepting, _revision(claim) | {"accepted_flags": flagged}
    event = CLAIM_LIFECYCLE.move(claim, CLAIM_APPROVED, actor, note=note, detail=detail)
    roll_up(claim, claim.approved, actor)
    notices.claim_moved(claim, actor, event)
    return claim


def allowed_on(claim: Claim) -> Decimal:
    return max(total(line.allowed for line in lines_of(claim)), ZERO)


def undecided_flags(lines: Sequence[ClaimLine], flags: Mapping[int, list[str]]) -> dict[str, list[str]]:
    return {
        str(line.cost.id): flags[line.cost.id]
        for line in lines
        if line.cost.id in flags and not line.is_decided
    }


def _begin_review(claim: Claim, move: EventKind[Claim], actor: Actor) -> None:
    CLAIM_LIFECYCLE.check(claim, move, actor)
    _load_for_step(claim)
    if actor.user_id and actor.user_id in {claim.submitter_id, *(cost.recorder_id for cost in claim.costs)}:
        raise Forbidden("You helped to make this claim, so somebody else must review it.")


def _load_for_step(claim: Claim) -> None:
    load_related(claim.missions, "offer.line", "incident")
    load_related([claim], "notes", "payments")


def _reviewable(claim: Claim) -> dict[int, ClaimLine]:
    charged = {cost.id for cost in unreversed(claim.costs) if cost.amount > 0}
    return {line.cost.id: line for line in lines_of(claim) if line.cost.id in charged}


def _line(lines: Mapping[int, ClaimLine], cost_id: int, claim: Claim) -> ClaimLine:
    if cost_id not in lines:
        raise NotFound(f"That is not a charge on {claim}. Credits and reversed lines are not reviewed.")
    return lines[cost_id]


def _decide(claim: Claim, line: ClaimLine, actor: Actor, decision: Mapping[str, Any]) -> None:
    verdict, reason, amount = decision["verdict"], decision.get("reason", ""), decision.get("amount")
    conceded = [
        note.amount for note in line.notes if note.verdict is Verdict.ANSWER and note.amount is not None
    ]
    most = min([line.cost.amount, *conceded])
    if verdict is not Verdict.APPROVE and not reason:
        raise Invalid("Give the provider a reason.", field="reason")
    if verdict is Verdict.REDUCE and (amount is None or amount >= most):
        raise Invalid(f"Give the amount to allow, which is less than {show_money(most)}.", field="amount")
    if verdict is not Verdict.REDUCE and amount is not None:
        raise Invalid("An amount goes only with “reduce”.", field="amount")
    allowed = {Verdict.APPROVE: most, Verdict.DENY: ZERO}.get(verdict, amount)
    _add_note(claim, line, actor, verdict, allowed, reason)
    summary = f"{_DONE[verdict]} “{line.cost.description}” on {claim}"
    events.record(claim, "decide", actor, summary, note=reason)


def _add_note(
    claim: Claim, line: ClaimLine, actor: Actor, verdict: Verdict, amount: Decimal | None, reason: str
) -> None:
    author = f"{actor.name}, {actor.organization_name}"
    said = {"verdict": verdict, "amount": amount, "reason": reason, "author": author}
    claim.notes.append(note := LineNote(cost_id=line.cost.id, revision=claim.revision, **said))
    line.notes.append(note)


def _open_queries(claim: Claim) -> int:
    return sum(line.verdict is Verdict.QUERY for line in lines_of(claim))


def _revision(claim: Claim) -> dict[str, Any]:
    return {"revision": claim.revision, "allowed": f"{allowed_on(claim):f}"}


def _review_deadline(claim: Claim) -> date:
    return clock.today(claim.payer.timezone) + timedelta(days=claim.terms.review_days)
