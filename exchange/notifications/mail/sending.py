"""Sending emails outside any transaction. One worker sends each, and a failure is retried later."""

import smtplib
from datetime import timedelta
from email.message import EmailMessage
from typing import NamedTuple

from sqlalchemy import and_, delete, select, update
from sqlalchemy.orm import joinedload

from exchange.accounts.emails import mail_is_on
from exchange.core import clock
from exchange.core.access import Actor
from exchange.core.database import db, lock, transaction
from exchange.core.errors import Conflict
from exchange.core.id_lists import id_list
from exchange.core.outbox import LEASE, enqueue
from exchange.core.roles import Permission
from exchange.notifications.mail import composing, smtp
from exchange.notifications.mail.models import EmailState, OutgoingEmail
from exchange.notifications.mail.smtp import SendFailure

RETRY_DELAYS = [timedelta(minutes=minutes) for minutes in (1, 2, 5, 10, 30, 60, 120, 240, 480, 480)]
ADDRESSES_AT_A_TIME = 10
KEPT_FOR = timedelta(days=30)

_REFUSALS = (
    smtplib.SMTPRecipientsRefused,
    smtplib.SMTPSenderRefused,
    smtplib.SMTPDataError,
    smtplib.SMTPNotSupportedError,
)


class _Envelope(NamedTuple):
    email_ids: list[int]
    address: str
    message: EmailMessage


def send_due_mail() -> None:
    """Send what is due. After one outage the rest are put off, so a hung server is waited for only once."""
    outage = None
    while mail_is_on() and (envelopes := _claim_due()):
        outage = outage or _send_all(envelopes)
        for unsent in envelopes:
            _record_attempt(unsent.email_ids, outage)


def retry_email(email: OutgoingEmail, actor: Actor) -> OutgoingEmail:
    """Try an unsent email again now."""
    actor.require(Permission.ADMINISTER)
    lock(email)
    if not may_retry(email):
        raise Conflict(
            "Only an email that was tried and not sent, and whose link is kept, can be tried again."
        )
    email.state, email.send_after = EmailState.WAITING, clock.now()
    enqueue(send_due_mail)
    return email


def may_retry(email: OutgoingEmail) -> bool:
    return bool(email.error and email.path)


def forget_old_emails() -> None:
    db.session.execute(delete(OutgoingEmail).where(OutgoingEmail.created_at < clock.now() - KEPT_FOR))


def _claim_due() -> list[_Envelope]:
    """Lease the due emails of a few addresses to this worker, and compose their messages."""
    due = and_(OutgoingEmail.state == EmailState.WAITING, OutgoingEmail.send_after <= clock.now())
    addresses = select(OutgoingEmail.address).where(due).distinct().limit(ADDRESSES_AT_A_TIME).correlate(None)
    lease = update(OutgoingEmail).where(due, OutgoingEmail.address.in_(addresses)).returning(OutgoingEmail.id)
    with transaction():
        ids = db.session.scalars(lease.values(send_after=clock.now() + LEASE)).all()
        claimed = select(OutgoingEmail).where(OutgoingEmail.id.in_(id_list(ids))).order_by(OutgoingEmail.id)
        groups: dict[str | int, list[OutgoingEmail]] = {}
        for email in db.session.scalars(claimed.options(joinedload(OutgoingEmail.notice))):
            groups.setdefault(email.address if email.in_digest else email.id, []).append(email)
        return [
            _Envelope([email.id for email in group], group[0].address, composing.compose(group))
            for group in groups.values()
        ]


def _send_all(envelopes: list[_Envelope]) -> SendFailure | None:
    """Send envelopes, removing each from the list once tried. Return the outage that left any, if one did."""
    try:
        with smtp.connected() as server:
            while envelopes:
                _record_attempt(envelopes[0].email_ids, _send_one(server, envelopes[0]))
                del envelopes[0]
    except OSError as error:
        return smtp.describe_outage(error)
    return None


def _send_one(server: smtplib.SMTP, envelope: _Envelope) -> SendFailure | None:
    try:
        server.send_message(envelope.message, composing.sender(), [envelope.address])
    except _REFUSALS as error:
        return smtp.describe_refusal(error)
    return None


def _record_attempt(email_ids: list[int], failure: SendFailure | None) -> None:
    with transaction():
        attempted = select(OutgoingEmail).where(OutgoingEmail.id.in_(id_list(email_ids)))
        for email in db.session.scalars(attempted):
            email.attempts += 1
            email.error = failure.reason if failure else ""
            if failure is None:
                email.state, email.sent_at = EmailState.SENT, clock.now()
            elif failure.is_final or email.attempts > len(RETRY_DELAYS):
                email.state = EmailState.FAILED
            else:
                email.send_after = clock.now() + RETRY_DELAYS[email.attempts - 1]
            if email.notice_id is None and email.state is not EmailState.WAITING:
                email.path = ""  # the link of an invitation or a reset is a secret
