"""Where an exchange keeps its data, read from `EXCHANGE_*` environment variables."""

import difflib
import os
import secrets
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from exchange.core.errors import Invalid
from exchange.core.setting_names import SETTING_NAMES, WHOLE_NUMBERS


@dataclass(frozen=True)
class Settings:
    """`options` holds each variable without its `EXCHANGE_`, for features with settings of their own."""

    data_dir: Path
    database_url: str | None = None
    redis_url: str | None = None
    secret: str | None = None
    public_url: str | None = None
    options: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def from_environment(cls) -> "Settings":
        return cls(
            data_dir=Path(os.environ.get("EXCHANGE_DATA_DIR") or "exchange-data").resolve(),
            database_url=os.environ.get("EXCHANGE_DATABASE_URL") or None,
            redis_url=os.environ.get("EXCHANGE_REDIS_URL") or None,
            secret=os.environ.get("EXCHANGE_SECRET") or None,
            public_url=os.environ.get("EXCHANGE_PUBLIC_URL", "").rstrip("/") or None,
            options={
                name.removeprefix("EXCHANGE_"): value
                for name, value in os.environ.items()
                if name.startswith("EXCHANGE_") and value
            },
        )

    def check(self) -> None:
        """Refuse a mistyped setting at start-up, before any request depends on it."""
        for name in sorted(WHOLE_NUMBERS):
            self.number(name, 1)
        if self.public_url and not self.public_url.startswith(("http://", "https://")):
            raise Invalid("EXCHANGE_PUBLIC_URL must be like https://aid.example.org.")
        if "SMTP_URL" in self.options and not self.public_url:
            raise Invalid(
                "Set EXCHANGE_PUBLIC_URL as well as EXCHANGE_SMTP_URL: mail holds links to the site."
            )
        if "OIDC_ISSUER" in self.options and "OIDC_CLIENT_ID" not in self.options:
            raise Invalid("Set EXCHANGE_OIDC_CLIENT_ID as well as EXCHANGE_OIDC_ISSUER.")

    def misspellings(self) -> list[str]:
        """Return a warning for each variable whose name is close to a setting's."""
        return [
            f"EXCHANGE_{name} is not a setting, and is ignored. Did you mean EXCHANGE_{meant}?"
            for name in sorted(self.options.keys() - SETTING_NAMES)
            for meant in difflib.get_close_matches(name, SETTING_NAMES, 1, 0.8)
        ]

    def number(self, name: str, default: int) -> int:
        """Return an option that must be a whole number above zero."""
        text = self.options.get(name, str(default)).strip()
        if not (text.isascii() and text.isdigit() and len(text) < 10 and int(text)):
            raise Invalid(f"EXCHANGE_{name} must be a whole number above zero, not “{text}”.")
        return int(text)

    def sqlalchemy_url(self) -> str:
        if self.database_url is None:
            return f"sqlite:///{self._folder() / 'exchange.sqlite3'}"
        scheme, _, rest = self.database_url.partition("://")
        return f"postgresql+psycopg://{rest}" if scheme in ("postgres", "postgresql") else self.database_url

    def secret_key(self) -> str:
        """The configured secret, or one generated on first use and kept in the data folder."""
        if self.secret:
            return self.secret
        path = self._folder() / "secret"
        if not path.exists():
            # Linking a finished file lets processes that start together agree on one secret.
            with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft, suppress(FileExistsError):
                draft.write(secrets.token_urlsafe(48))
                draft.flush()
                os.link(draft.name, path)
        return path.read_text().strip()

    def _folder(self) -> Path:
        self.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        return self.data_dir


def current_settings() -> Settings:
    from flask import current_app

    return current_app.extensions["settings"]


def site_url(path: str) -> str:
    """Return an absolute link. The configured address is preferred, because a caller can forge `Host`."""
    from flask import has_request_context, request

    seen = request.host_url.rstrip("/") if has_request_context() else "http://127.0.0.1:8000"
    return f"{current_settings().public_url or seen}{path}"
