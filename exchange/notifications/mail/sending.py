"""Sending letters: never inside a transaction, each by one worker, and again later if it fails."""

import smtplib
from datetime import timedelta
from email.message import EmailMessage
from typing import NamedTuple

from sqlalchemy import and_, delete, select, update
from sqlalchemy.orm import joinedload

from exchange.accounts.emails import mail_is_on
from exchange.core import clock
from exchange.core.database import db, lock, transaction
from exchange.core.errors import Conflict
from exchange.core.outbox import LEASE, enqueue
from exchange.notifications.mail import composing, smtp
from exchange.notifications.mail.models import EmailState, OutgoingEmail
from exchange.notifications.mail.smtp import Failure

WAITS = [timedelta(minutes=minutes) for minutes in (1, 2, 5, 10, 30, 60, 120, 240, 480, 480)]
ADDRESSES_AT_A_TIME = 10
KEPT_FOR = timedelta(days=30)

_REFUSALS = (
    smtplib.SMTPRecipientsRefused,
    smtplib.SMTPSenderRefused,
    smtplib.SMTPDataError,
    smtplib.SMTPNotSupportedError,
)


class _Envelope(NamedTuple):
    letter_ids: list[int]
    address: str
    message: EmailMessage


def send_due_mail() -> None:
    """A server that hangs is waited for once, not once for every letter."""
    outage = None
    while mail_is_on() and (envelopes := _claim()):
        outage = outage or _send(envelopes)
        for unsent in envelopes:
            _settle(unsent.letter_ids, outage)


def retry(letter: OutgoingEmail) -> OutgoingEmail:
    lock(letter)
    if not may_retry(letter):
        raise Conflict(
            "Only an email that was tried and not sent, and whose link is kept, can be tried again."
        )
    letter.state, letter.send_after = EmailState.WAITING, clock.now()
    enqueue(send_due_mail)
    return letter


def may_retry(letter: OutgoingEmail) -> bool:
    return bool(letter.error and letter.path)


def forget_old_letters() -> None:
    db.session.execute(delete(OutgoingEmail).where(OutgoingEmail.created_at < clock.now() - KEPT_FOR))


def _claim() -> list[_Envelope]:
    due = and_(OutgoingEmail.state == EmailState.WAITING, OutgoingEmail.send_after <= clock.now())
    addresses = select(OutgoingEmail.address).where(due).distinct().limit(ADDRESSES_AT_A_TIME).correlate(None)
    with transaction():
        claim = (
            update(OutgoingEmail)
            .where(due, OutgoingEmail.address.in_(addresses))
            .values(send_after=clock.now() + LEASE)
        )
        ids = db.session.scalars(claim.returning(OutgoingEmail.id)).all()
        claimed = (
            select(OutgoingEmail).where(OutgoingEmail.id.in_(ids)).options(joinedload(OutgoingEmail.notice))
        )
        groups: dict[str | int, list[OutgoingEmail]] = {}
        for letter in db.session.scalars(claimed.order_by(OutgoingEmail.id)):
            groups.setdefault(letter.address if letter.in_digest else letter.id, []).append(letter)
        return [
            _Envelope([letter.id for letter in group], group[0].address, composing.compose(group))
            for group in groups.values()
        ]


def _send(envelopes: list[_Envelope]) -> Failure | None:
    """Takes each envelope off the list as it is settled. Any that an outage left stay on it."""
    try:
        with smtp.connected() as server:
            while envelopes:
                _settle(envelopes[0].letter_ids, _hand_over(server, envelopes[0]))
                del envelopes[0]
    except OSError as error:
        return smtp.outage_in(error)
    return None


def _hand_over(server: smtplib.SMTP, envelope: _Envelope) -> Failure | None:
    try:
        server.send_message(envelope.message, composing.sender(), [envelope.address])
    except _REFUSALS as error:
        return smtp.refusal_in(error)
    return None


def _settle(letter_ids: list[int], failure: Failure | None) -> None:
    with transaction():
        for letter in db.session.scalars(select(OutgoingEmail).where(OutgoingEmail.id.in_(letter_ids))):
            letter.attempts += 1
            letter.error = failure.reason if failure else ""
            if failure is None:
                letter.state, letter.sent_at = EmailState.SENT, clock.now()
            elif failure.is_final or letter.attempts > len(WAITS):
                letter.state = EmailState.FAILED
            else:
                letter.send_after = clock.now() + WAITS[letter.attempts - 1]
            if letter.notice_id is None and letter.state is not EmailState.WAITING:
                letter.path = ""  # the link of an invitation or a reset is a secret
