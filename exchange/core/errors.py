"""The ways in which the exchange refuses. Every message is written for the person who will read it."""

from collections.abc import Iterator, Mapping
from typing import Any


class Refusal(Exception):
    """Something that the caller asked for and cannot have. Nothing is saved."""

    status = 400
    title = "Refused"

    def __init__(self, message: str, *, field: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.fields: dict[str, str] = {field: message} if field else {}

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle without calling `__init__`, whose arguments differ from one kind to another."""
        return _blank, (type(self), self.args), self.__dict__

    @property
    def detail(self) -> str:
        """The message for the API. It names the field if that is inside a list."""
        if not any("." in name for name in self.fields):
            return self.message
        return " ".join(f"{name}: {text}" for name, text in self.fields.items())


class NotSignedIn(Refusal):
    status = 401
    title = "Not signed in"


class Forbidden(Refusal):
    status = 403
    title = "Not allowed"


class NotFound(Refusal):
    """Also raised for what exists but was not shared with the caller."""

    status = 404
    title = "Not found"


class Conflict(Refusal):
    """The request is well formed, but the current state of the records forbids it."""

    status = 409
    title = "That cannot be done now"


class TooLarge(Refusal):
    status = 413
    title = "Too large"


class Invalid(Refusal):
    status = 422
    title = "Check what was entered"

    @classmethod
    def in_fields(cls, messages: Mapping[Any, Any] | list[Any]) -> "Invalid":
        """Gather marshmallow's nested messages under dotted names such as `lines.0.quantity`."""
        fields = dict(_flatten(messages, ()))
        error = cls(" ".join(f"{name}: {text}" if name else text for name, text in fields.items()))
        error.fields = {name: text for name, text in fields.items() if name}
        return error

    @classmethod
    def in_each(cls, faults: Mapping[str, str]) -> "Invalid":
        """Return one refusal for several faults, each under its field's dotted name."""
        error = cls(" ".join(dict.fromkeys(faults.values())))
        error.fields = dict(faults)
        return error

    def under(self, prefix: str) -> "Invalid":
        """Return the same refusal, with its fields' names prefixed by their place in a larger input."""
        error = Invalid(self.message)
        error.fields = {f"{prefix}.{name}": text for name, text in self.fields.items()}
        return error


def _blank(kind: type[Refusal], args: tuple[Any, ...]) -> Refusal:
    return kind.__new__(kind, *args)


def _flatten(messages: Any, path: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    if isinstance(messages, Mapping):
        for key, inner in messages.items():
            yield from _flatten(inner, path if key == "_schema" else (*path, str(key)))
    else:
        yield ".".join(path), messages if isinstance(messages, str) else " ".join(map(str, messages))
