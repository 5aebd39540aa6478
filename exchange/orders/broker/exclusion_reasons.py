"""The reasons for which a unit may be excluded from a line."""

from enum import IntFlag, auto


class Exclusion(IntFlag):
    """A unit that is excluded for several reasons is counted under the first in this list."""

    NOT_SHARED = auto()
    OUT_OF_SERVICE = auto()
    NOT_OFFERED = auto()
    PASSED_OVER = auto()
    NOT_ASKED = auto()
    NO_PLACE = auto()
    NO_ROAD = auto()
    NO_AGREEMENT = auto()
    OTHER_AGREEMENT = auto()
    CAPABILITY = auto()
    CREDENTIAL = auto()
    LATE = auto()
    UNDECLARED = auto()
    STATE = auto()
    MILES = auto()
    DAYS = auto()
    HELD = auto()
    BLACKED_OUT = auto()
    EXPIRED = auto()
    KEPT_BACK = auto()


# Each phrase follows a count, as in "9 too late". Units that were not shared are never counted.
EXCLUSION_WORDS = {
    Exclusion.OUT_OF_SERVICE: "out of service",
    Exclusion.NOT_OFFERED: "not offered for mutual aid",
    Exclusion.PASSED_OVER: "already asked for this line",
    Exclusion.NOT_ASKED: "with owners who are not being asked",
    Exclusion.NO_PLACE: "with no known location to travel from or to",
    Exclusion.NO_ROAD: "with no road there (transport must be arranged)",
    Exclusion.NO_AGREEMENT: "under no agreement with the requester",
    Exclusion.OTHER_AGREEMENT: "on a peer exchange that does not lend under the agreement that applies",
    Exclusion.CAPABILITY: "below a capability minimum",
    Exclusion.CREDENTIAL: "with a credential that lapses too soon",
    Exclusion.LATE: "too late",
    Exclusion.UNDECLARED: "in need of a declaration",
    Exclusion.STATE: "not lent to this state",
    Exclusion.MILES: "beyond the owner's limit on miles",
    Exclusion.DAYS: "not lent for so many days",
    Exclusion.HELD: "already held or requested for another order",
    Exclusion.BLACKED_OUT: "blacked out",
    Exclusion.EXPIRED: "past their shelf life",
    Exclusion.KEPT_BACK: "kept back",
}
