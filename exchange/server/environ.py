"""Describes a request as WSGI does, and believes only a trusted proxy about who sent it."""

import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote_to_bytes

from werkzeug.exceptions import BadRequest

from exchange.core.settings import Settings

_SCHEME_AND_HOST = re.compile(rb"^https?://[^/]*", re.IGNORECASE)
_ADDRESS_AND_PORT = re.compile(r"\[(.+)\](?::\d+)?|([^:]+):\d+")


@dataclass(frozen=True)
class TrustedProxy:
    """`address` is `*` to trust any caller, or None to trust none. `count` proxies stand in line."""

    address: str | None
    count: int

    @classmethod
    def of(cls, settings: Settings) -> "TrustedProxy":
        return cls(settings.options.get("TRUSTED_PROXY"), settings.number("TRUSTED_PROXY_COUNT", 1))

    def apply(self, environ: dict[str, Any]) -> None:
        """Take the forwarding headers out of a request, and act on them if this proxy sent them."""
        names = [name for name in environ if name.startswith(("HTTP_X_FORWARDED_", "HTTP_FORWARDED"))]
        forwarded = {name: environ.pop(name) for name in names}
        if self.address not in ("*", environ["REMOTE_ADDR"]):
            return
        # Each proxy appends its caller, so whatever lies further left may be the caller's own invention.
        hops = forwarded.get("HTTP_X_FORWARDED_FOR", "").split(",")
        if caller := hops[-self.count :][0].strip(' \t"'):
            with_port = _ADDRESS_AND_PORT.fullmatch(caller)
            environ["REMOTE_ADDR"] = (with_port[1] or with_port[2]) if with_port else caller
        if scheme := forwarded.get("HTTP_X_FORWARDED_PROTO", "").strip('"').lower():
            if scheme not in ("http", "https"):
                raise BadRequest("X-Forwarded-Proto must be http or https.")
            environ["wsgi.url_scheme"] = scheme


def environ_of(scope: Mapping[str, Any]) -> dict[str, Any]:
    """Translate an ASGI request, all but its body."""
    path = unquote_to_bytes(_SCHEME_AND_HOST.sub(b"", scope["raw_path"]))
    server_name, server_port = scope["server"] or ("localhost", 80)
    environ = {
        "REQUEST_METHOD": scope["method"].upper(),
        "SCRIPT_NAME": "",
        "PATH_INFO": "/" + path.decode("latin-1").lstrip("/"),
        "QUERY_STRING": scope["query_string"].decode("latin-1"),
        "SERVER_NAME": server_name,
        "SERVER_PORT": str(server_port),
        "SERVER_PROTOCOL": f"HTTP/{scope['http_version']}",
        "REMOTE_ADDR": scope["client"][0] if scope["client"] else "",
        "wsgi.version": (1, 0),
        "wsgi.url_scheme": "http",
        "wsgi.errors": sys.stderr,
        "wsgi.input_terminated": True,
        "wsgi.multithread": True,
        "wsgi.multiprocess": True,
        "wsgi.run_once": False,
    }
    for name, value in scope["headers"]:
        # `X_Forwarded_For` would pass a proxy untouched, and then be taken for `X-Forwarded-For`.
        if b"_" in name:
            continue
        key, text = name.decode("latin-1").upper().replace("-", "_"), value.decode("latin-1")
        if key not in ("CONTENT_TYPE", "CONTENT_LENGTH"):
            key = f"HTTP_{key}"
        separator = "; " if key == "HTTP_COOKIE" else ", "
        environ[key] = f"{environ[key]}{separator}{text}" if key in environ else text
    return environ
