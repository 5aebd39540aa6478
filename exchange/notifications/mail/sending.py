"""Sending emails outside any transaction. One worker sends each, and a failure is retried later."""

import smtplib
from collections.abc import Sequence
from datetime import timedelta
from email.message import EmailMessage
from typing import NamedTuple

from sqlalchemy import and_, select, update
from sqlalchemy.orm import joinedload

from exchange.accounts.emails import mail_is_on
from exchange.core import clock
from exchange.core.access import Actor
from exchange.core.batches import Failures
from exchange.core.database import db, lock, transaction
from exchange.core.errors import Conflict
from exchange.core.id_lists import id_list
from exchange.core.outbox import LEASE, enqueue_once
from exchange.core.pruning import delete_in_batches
from exchange.core.roles import Permission
from exchange.notifications.mail import composing, smtp
from exchange.notifications.mail.models import EmailState, OutgoingEmail
from exchange.notifications.mail.smtp import SendFailure
from exchange.notifications.models import Notice

RETRY_DELAYS = [timedelta(minutes=minutes) for minutes in (1, 2, 5, 10, 30, 60, 120, 240, 480, 480)]
EMAILS_AT_A_TIME = 20
KEPT_FOR = timedelta(days=30)

_REFUSALS = (
    smtplib.SMTPRecipientsRefused,
    smtplib.SMTPSenderRefused,
    smtplib.SMTPDataError,
    smtplib.SMTPNotSupportedError,
)
_UNWRITABLE = SendFailure(
    "The message could not be written. The exchange's operator has been told why.", False
)


class _Envelope(NamedTuple):
    email_ids: list[int]
    address: str
    message: EmailMessage


def send_due_mail() -> None:
    """Send what is due. After one outage the rest are put off, so a hung server is waited for only once."""
    outage = None
    while mail_is_on() and (email_ids := _claim_due()):
        envelopes = _compose(email_ids)
        outage = outage or _send_all(envelopes)
        if envelopes:
            _record_attempt([one for unsent in envelopes for one in unsent.email_ids], outage)
    Failures(OutgoingEmail, send_due_mail).clear_unless(OutgoingEmail.state != EmailState.SENT)


def retry_email(email: OutgoingEmail, actor: Actor) -> OutgoingEmail:
    """Try an unsent email again now."""
    actor.require(Permission.ADMINISTER)
    lock(email)
    if not may_retry(email):
        raise Conflict(
            "Only an email that was tried and not sent, and whose link is kept, can be tried again."
        )
    email.state, email.send_after = EmailState.WAITING, clock.now()
    enqueue_once(send_due_mail)
    return email


def may_retry(email: OutgoingEmail) -> bool:
    return bool(email.error and email.path)


def forget_old_emails() -> None:
    delete_in_batches(OutgoingEmail, OutgoingEmail.created_at < clock.now() - KEPT_FOR)


def _claim_due() -> Sequence[int]:
    """Lease a few due emails to this worker, with all of their digests. Urgent notices and links go first."""
    due = and_(OutgoingEmail.state == EmailState.WAITING, OutgoingEmail.send_after <= clock.now())
    in_turn = select(OutgoingEmail.id, OutgoingEmail.address, OutgoingEmail.in_digest).where(due)
    in_turn = in_turn.outerjoin(OutgoingEmail.notice).order_by(Notice.urgent.is_(False), OutgoingEmail.id)
    while first := db.session.execute(in_turn.limit(EMAILS_AT_A_TIME)).all():
        digests = OutgoingEmail.address.in_({one.address for one in first if one.in_digest})
        chosen = OutgoingEmail.id.in_([one.id for one in first]) | (OutgoingEmail.in_digest & digests)
        lease = update(OutgoingEmail).where(due, chosen).values(send_after=clock.now() + LEASE)
        with transaction():
            if claimed := db.session.scalars(lease.returning(OutgoingEmail.id)).all():
                return claimed
    return []


def _compose(email_ids: Sequence[int]) -> list[_Envelope]:
    claimed = select(OutgoingEmail).where(OutgoingEmail.id.in_(id_list(email_ids))).order_by(OutgoingEmail.id)
    groups: dict[str | int, list[OutgoingEmail]] = {}
    for email in db.session.scalars(claimed.options(joinedload(OutgoingEmail.notice))):
        groups.setdefault(email.address if email.in_digest else email.id, []).append(email)
    envelopes, unwritable = [], []
    for group in groups.values():
        ids = [email.id for email in group]
        try:
            envelopes.append(_Envelope(ids, group[0].address, composing.compose(group)))
        except Exception as error:
            unwritable.append((ids, error))
    db.session.rollback()
    for ids, cause in unwritable:
        _record_attempt(ids, _report(ids, cause))
    return envelopes


def _send_all(envelopes: list[_Envelope]) -> SendFailure | None:
    """Send envelopes, removing each from the list once tried. Return the outage that left any, if one did."""
    if not envelopes:
        return None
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
    except OSError:
        raise  # the server's trouble, not this message's
    except Exception as error:
        server.rset()
        return _report(envelope.email_ids, error)
    return None


def _report(email_ids: list[int], error: Exception) -> SendFailure:
    Failures(OutgoingEmail, send_due_mail).report(email_ids[0], error)
    return _UNWRITABLE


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
