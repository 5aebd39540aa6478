"""Emails about accounts. The notifications package sends them."""

from exchange.core.hooks import Hook
from exchange.core.settings import current_settings

# Call with an address, a title, a body and a link's path. It is sent if mail is on, once the caller commits.
send_email = Hook[[str, str, str, str], None]()


def mail_is_on() -> bool:
    return "SMTP_URL" in current_settings().options
