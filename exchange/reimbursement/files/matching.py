"""Matching the rows of a payments file to claims, by reference and amount."""

import re
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.core.money import show_money, total
from exchange.core.times import show_date
from exchange.core.words import listed, spoken
from exchange.reimbursement.models import Claim, Payment
from exchange.reimbursement.payments import recording
from exchange.reimbursement.pricing.rate_cards import name_key
from exchange.sheets.problems import quoted
from exchange.sheets.records import Row

_CLAIM_NUMBER = re.compile(r"(?<![\w-])C-?([0-9]{1,9})\b", re.IGNORECASE)
_VOID = re.compile(r"\b(void|cancel|stop|return|revers|reject|fail)", re.IGNORECASE)
_MONEY_IN = re.compile(r"^(credit|cr|deposit)$", re.IGNORECASE)
_MONEY_OUT = re.compile(r"(^|[ _])(debit|dr|withdrawal|fee)$", re.IGNORECASE)


class UnmatchedRow(Exception):
    """Raised for a row that pays no claim, with the reason."""


class PaymentMatch(NamedTuple):
    row: Row
    shares: Sequence[tuple[Claim, Decimal]]


class PaymentMatcher:
    """Matches rows in turn, remembering what the earlier ones would pay. It never guesses between claims."""

    def __init__(self, actor: Actor, *, received: bool) -> None:
        ours = (Claim.provider_id if received else Claim.payer_id) == actor.own_id
        self._received = received
        self._claims = {
            one.id: one for one in db.session.scalars(visible(Claim, actor).where(ours, ~Claim.exercise))
        }
        self._owed = {claim: claim.outstanding for claim in self._claims.values()}
        self._owing: dict[Decimal, list[Claim]] = defaultdict(list)
        for claim, amount in self._owed.items():
            self._owing[amount].append(claim)
        self._recorded: dict[str, list[tuple[Claim, Payment | Row]]] = defaultdict(list)
        for payment in db.session.scalars(recording.unreversed_payments().where(ours, ~Claim.exercise)):
            self._recorded[payment.reference_key].append((self._claims[payment.claim_id], payment))

    def match(self, row: Row) -> PaymentMatch:
        self._check_payment(row)
        if not reference_of(row):
            raise UnmatchedRow("It has no reference.")
        named = self._named(row)
        self._check_new(row, named)
        claims = named or [self._by_amount(row)]
        if row["amount"] > (owed := total(self._owed[claim] for claim in claims)):
            states = listed(f"{claim.number} ({spoken(claim.state)})" for claim in claims)
            raise UnmatchedRow(f"More than the {show_money(owed)} outstanding on {states}.")
        self._check_date(row, claims)
        owing = recording.oldest_first(claim for claim in claims if self._owed[claim])
        shares = recording.allocate(row["amount"], [(claim, self._owed[claim]) for claim in owing])
        for claim, share in shares:
            self._owed[claim] -= share
            self._owing[self._owed[claim]].append(claim)
            self._recorded[_reference_key(row)].append((claim, row))
        return PaymentMatch(row, shares)

    def _check_payment(self, row: Row) -> None:
        if row["amount"] is None or row["amount"] <= 0:
            raise UnmatchedRow("Not a payment: its amount is blank, zero or negative.")
        if _VOID.search(row["status"]):
            raise UnmatchedRow(f"Not a payment: it is marked {quoted(row['status'])}.")
        if (_MONEY_OUT if self._received else _MONEY_IN).search(row["type"]):
            way = "received" if self._received else "made"
            raise UnmatchedRow(f"Not a payment {way}: it is marked {quoted(row['type'])}.")

    def _named(self, row: Row) -> list[Claim]:
        bare = re.findall(r"[0-9]{1,9}", row["claim"]) if re.fullmatch(r"[0-9,; ]+", row["claim"]) else []
        numbers = dict.fromkeys(map(int, bare or _CLAIM_NUMBER.findall(row["claim"] or row["memo"])))
        if unknown := [f"C-{number}" for number in numbers if number not in self._claims]:
            raise UnmatchedRow(
                f"{listed(unknown)} is not a real claim {'of' if self._received else 'to'} yours."
            )
        claims = [self._claims[number] for number in numbers]
        if len({(claim.provider_id, claim.payer_id) for claim in claims}) > 1:
            raise UnmatchedRow("It names claims of more than one counterparty.")
        return claims

    def _by_amount(self, row: Row) -> Claim:
        fitting = [claim for claim in self._owing[row["amount"]] if self._owed[claim] == row["amount"]]
        if party := name_key(row["counterparty"]):
            fitting = [claim for claim in fitting if self._is_with(claim, party)]
        if len(fitting) > 1:
            raise UnmatchedRow(
                f"It could be {listed((claim.number for claim in fitting[:5]), 'or')}. Name the claim."
            )
        if not fitting:
            raise UnmatchedRow(
                f"It names no claim, and none{' of theirs' if party else ''} has this amount outstanding."
            )
        return fitting[0]

    def _is_with(self, claim: Claim, party: str) -> bool:
        other = claim.payer if self._received else claim.provider
        return party == name_key(other.code) or f" {name_key(other.name)} " in f" {party} "

    def _check_new(self, row: Row, named: Sequence[Claim]) -> None:
        for claim, earlier in self._recorded[_reference_key(row)]:
            if claim in named or (not named and isinstance(earlier, Payment)):
                if isinstance(earlier, Payment):
                    raise UnmatchedRow(f"This reference is already recorded, on {claim.number}.")
                raise UnmatchedRow(f"This reference is also in row {earlier.number}, on {claim.number}.")

    def _check_date(self, row: Row, claims: Sequence[Claim]) -> None:
        parties = (claims[0].provider_id, claims[0].payer_id)
        for claim, earlier in self._recorded[_reference_key(row)]:
            day = earlier.date if isinstance(earlier, Payment) else earlier["date"]
            if (claim.provider_id, claim.payer_id) == parties and (day != row["date"] or claim in claims):
                raise UnmatchedRow(
                    f"This reference was already used on {claim.number}, dated {show_date(day)}."
                )


def reference_of(row: Row) -> str:
    """Return the row's reference, or else its memo and date. A bank's rows often have only a memo."""
    return row["reference"] or (row["memo"] and f"{row['memo'][:180]}, {row['date']}")


def _reference_key(row: Row) -> str:
    return recording.reference_key(reference_of(row))
