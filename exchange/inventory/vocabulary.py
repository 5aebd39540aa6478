"""The inventory's enums, which can be imported without a database."""

from enum import StrEnum

_SINGLY = ("ea", "each", "unit", "pc", "piece")


class Status(StrEnum):
    """What the owner says of a resource. Whether it is promised to anyone follows from its holds."""

    AVAILABLE = "available"
    OUT_OF_SERVICE = "out_of_service"
    RETIRED = "retired"


class Sharing(StrEnum):
    OWNER = "owner"
    PARTNERS = "partners"
    EVERYONE = "everyone"


SHARING_LABELS = {
    Sharing.OWNER: "Only us",
    Sharing.PARTNERS: "Our agreement partners",
    Sharing.EVERYONE: "The whole exchange",
}


class QualificationStage(StrEnum):
    """How far a person has come in a position, in order. A trainee is still working through a task book."""

    TRAINEE = "trainee"
    QUALIFIED = "qualified"
    CERTIFIED = "certified"
    CREDENTIALED = "credentialed"


class StockChange(StrEnum):
    COUNTED = "counted"
    RECEIVED = "received"
    SHIPPED = "shipped"
    RETURNED = "returned"
    USED = "used"
    DISCARDED = "discarded"


def is_another_unit(written: str, expected: str) -> bool:
    """Return whether a supply's unit differs from its definition's. `cot` and `each` both match `cots`."""
    spellings = (expected.casefold().rstrip("s"), *_SINGLY)
    return bool(written and expected) and written.casefold().rstrip("s.") not in spellings
