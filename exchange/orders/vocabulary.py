"""The enumerations of orders, which can be imported without a database."""

from enum import StrEnum

from exchange.directory.vocabulary import Scope


class Priority(StrEnum):
    """From most to least pressing."""

    URGENT = "urgent"
    ROUTINE = "routine"
    LOW = "low"


class Tier(StrEnum):
    """Where help is sought, from nearest to farthest."""

    OWN = "own"
    LOCAL = "local"
    STATE = "state"
    INTERSTATE = "interstate"

    @classmethod
    def under(cls, scope: Scope | None) -> "Tier":
        """Return the tier of a loan under an agreement of this scope, or under none."""
        return list(cls)[list(Scope).index(scope) + 1] if scope else cls.OWN

    @property
    def distance(self) -> int:
        return list(Tier).index(self)

    @property
    def words(self) -> str:
        return ("own resources", "local agreements", "the state", "other states")[self.distance]


class NextMove(StrEnum):
    """Who must act next on a line, in the words that pages show."""

    APPROVE = "Authorizer to approve"
    ACCEPT = "Requester to accept"
    DEFINE = "Requester to choose a definition"
    ASK = "Requester to ask"
    ROUTE = "State to route"
    ANSWER = "Owners to answer"
    SIGN = "States to sign"
    RETHINK = "Requester to amend or cancel"


class Source(StrEnum):
    """Who fills a line from outside mutual aid."""

    VENDOR = "vendor"
    DONOR = "donor"
