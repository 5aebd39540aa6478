"""This exchange's Ed25519 key, and the signatures on messages and on their receipts."""

import base64
import hashlib
import hmac

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey
from flask import current_app

_PREFIX = "peer_"


def own_key() -> str:
    """Return this exchange's public key, which an admin gives to a peer's admin."""
    return _PREFIX + _private_key().public_key().public_bytes_raw().hex()


def is_key(text: str) -> bool:
    try:
        return text == _PREFIX + _public_key(text).public_bytes_raw().hex()
    except ValueError:
        return False


def fingerprint(key: str) -> str:
    """Return a hash of a key that is short enough to read out on the phone."""
    return hashlib.sha256(key.encode()).digest()[:10].hex(" ", 2).upper()


def statement(purpose: str, recipient: str, number: int, body: bytes) -> bytes:
    """Return the bytes to sign. They name the recipient and the number, so a signature cannot be reused."""
    return f"{purpose}\n{recipient}\n{number}\n{hashlib.sha256(body).hexdigest()}".encode()


def sign(signed: bytes) -> str:
    return base64.b64encode(_private_key().sign(signed)).decode()


def is_signed_by(key: str, signature: str, signed: bytes) -> bool:
    try:
        _public_key(key).verify(base64.b64decode(signature), signed)
    except (InvalidSignature, ValueError):
        return False
    return True


def _private_key() -> Ed25519PrivateKey:
    """Derive the key from the exchange's secret, so that the database never holds it."""
    secret: str = current_app.config["SECRET_KEY"]
    return Ed25519PrivateKey.from_private_bytes(hmac.digest(secret.encode(), b"peer key", "sha256"))


def _public_key(key: str) -> Ed25519PublicKey:
    return Ed25519PublicKey.from_public_bytes(bytes.fromhex(key.removeprefix(_PREFIX)))
