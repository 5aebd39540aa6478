"""The six-digit codes of an authenticator app (RFC 6238)."""

import base64
import hmac
import secrets
from datetime import datetime

from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP

STEP_SECONDS = 30


def new_key() -> str:
    return base64.b32encode(secrets.token_bytes(20)).decode()


def code_at(key: str, moment: datetime) -> str:
    return _generator(key).generate(int(moment.timestamp())).decode()


def matching_step(key: str, code: str, moment: datetime) -> int | None:
    """Return the time step that has this code, allowing for a clock that is one step out."""
    now = int(moment.timestamp()) // STEP_SECONDS
    codes = {step: _generator(key).generate(step * STEP_SECONDS) for step in (now + 1, now, now - 1)}
    return next((step for step, right in codes.items() if hmac.compare_digest(right, code.encode())), None)


def qr_code(key: str, account: str) -> str:
    """Return the QR code that an app scans, as a `data:` URL."""
    import segno

    address = _generator(key).get_provisioning_uri(account, "Mutual Aid Exchange")
    return segno.make(address).svg_data_uri(scale=4, light="#fff")


def _generator(key: str) -> TOTP:
    return TOTP(base64.b32decode(key), 6, SHA1(), STEP_SECONDS)
