"""Small pieces of English for messages and pages."""

from collections.abc import Iterable


def count_of(number: int, noun: str, plural: str | None = None) -> str:
    """`1 line`, `2 lines`, `3 people`."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(items: Iterable[str], joiner: str = "and") -> str:
    """`a`, `a and b`, `a, b and c`."""
    *rest, last = list(items) or [""]
    return f"{', '.join(rest)} {joiner} {last}" if rest else last


def spoken(name: str) -> str:
    """A stored name as people say it: `out_of_service` becomes `out of service`."""
    return name.replace("_", " ")


def label_for(name: str) -> str:
    """A stored name as a heading: `needed_by` becomes `Needed by`."""
    return capitalized(spoken(name))


def capitalized(text: str) -> str:
    """Capitalize the first letter. Unlike `str.capitalize`, this leaves the others alone."""
    return text[:1].upper() + text[1:]
