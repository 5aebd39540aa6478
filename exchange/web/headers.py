"""Security headers."""

import re

from flask import Flask, Response, request
from flask.sessions import SecureCookieSessionInterface

from exchange.core.errors import Invalid
from exchange.core.settings import Settings, current_settings

_TILE_ORIGIN = re.compile(r"(https?://)(\{s\}\.)?([a-z0-9.-]+(?::[0-9]{1,5})?)/", re.IGNORECASE)


class _Cookies(SecureCookieSessionInterface):
    def get_cookie_secure(self, app: Flask) -> bool:
        return _is_https()


def protect(app: Flask, settings: Settings) -> None:
    policy = content_policy(settings.options.get("TILE_URL"))
    app.session_interface = _Cookies()

    @app.after_request
    def add_headers(response: Response) -> Response:
        response.headers.setdefault("Content-Security-Policy", policy)
        response.headers.setdefault("Cache-Control", "private, no-cache")
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "same-origin"
        response.headers["Cross-Origin-Opener-Policy"] = "same-origin"
        if _is_https():
            response.headers["Strict-Transport-Security"] = "max-age=31536000"
        return response


def content_policy(tile_url: str | None) -> str:
    """Allow nothing inline, and nothing from another host except a configured tile server's images."""
    images = " ".join(["'self'", "data:", *_tile_origin(tile_url)])
    return (
        f"default-src 'self'; img-src {images}; object-src 'none'; base-uri 'none'; "
        "form-action 'self'; frame-ancestors 'none'"
    )


def _tile_origin(tile_url: str | None) -> list[str]:
    if not tile_url or re.match("/[^/]", tile_url):
        return []
    if not (found := _TILE_ORIGIN.match(tile_url)):
        raise Invalid("EXCHANGE_TILE_URL must be like https://tiles.example.org/{z}/{x}/{y}.png.")
    return [f"{found[1]}{'*.' if found[2] else ''}{found[3]}"]


def _is_https() -> bool:
    return request.is_secure or (current_settings().public_url or "").startswith("https:")
