"""Writing emails as plain text, in which nothing that a user typed can become a header or markup."""

import re
from collections.abc import Sequence
from email.headerregistry import Address
from email.message import EmailMessage
from email.utils import format_datetime
from urllib.parse import urlsplit

from exchange.core import clock
from exchange.core.errors import Invalid
from exchange.core.settings import current_settings, site_url
from exchange.core.words import count_of
from exchange.notifications.mail.models import OutgoingEmail

LONGEST_DIGEST = 100


def compose(emails: Sequence[OutgoingEmail]) -> EmailMessage:
    """Compose one email or one digest. A repeat has the same ID, so that mail programs can drop it."""
    first, message = emails[0], EmailMessage()
    message["Subject"] = _one_line(_subject(emails))
    message["From"] = Address("Mutual Aid Exchange", addr_spec=sender())
    message["To"] = first.address
    message["Date"] = format_datetime(clock.now())
    message["Message-ID"] = f"<{first.id}.{len(emails)}.{first.created_at:%Y%m%d%H%M%S%f}@{_domain()}>"
    message["Auto-Submitted"] = "auto-generated"
    parts = [*map(_item, emails[:LONGEST_DIGEST]), *_closing(emails)]
    message.set_content("\n\n".join(parts), cte="quoted-printable")
    return message


def sender() -> str:
    address = current_settings().options.get("MAIL_FROM") or f"exchange@{_domain()}"
    if not re.fullmatch(r"[\w+-]+(\.[\w+-]+)*@[\w.:\[\]-]+", address, re.ASCII):
        raise Invalid("EXCHANGE_MAIL_FROM must be a plain address, like exchange@example.org.")
    return address


def _subject(emails: Sequence[OutgoingEmail]) -> str:
    first = emails[0]
    if first.in_digest:
        return f"{count_of(len(emails), 'notice')} from the Mutual Aid Exchange"
    is_unmarked = first.notice and first.notice.urgent and not first.title.lower().startswith("urgent")
    return f"Urgent: {first.title}" if is_unmarked else first.title


def _item(email: OutgoingEmail) -> str:
    return "\n".join(filter(None, [email.title, email.body, site_url(email.path)]))


def _closing(emails: Sequence[OutgoingEmail]) -> list[str]:
    first, more = emails[0], len(emails) - LONGEST_DIGEST
    if first.notice is None:
        return []
    if first.user_id is None:
        return [f"-- \nThis address is a duty contact of {first.notice.organization}."]
    rest = [f"And {more:,} more: {site_url('/inbox')}"] if more > 0 else []
    return [*rest, f"-- \nChoose what you are emailed: {site_url('/account/email')}"]


def _one_line(text: str) -> str:
    """`=?` would begin an encoded word, which could hide a line break."""
    return " ".join(text.split()).replace("=?", "= ?")[:200]


def _domain() -> str:
    host = urlsplit(site_url("")).hostname or "localhost"
    return f"[IPv6:{host}]" if ":" in host else host
