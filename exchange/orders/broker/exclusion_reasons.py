"""The rules that can keep a unit from a line."""

from enum import IntFlag, auto


class Fault(IntFlag):
    """A unit with several faults is counted under the first."""

    NOT_SHARED = auto()
    OUT_OF_SERVICE = auto()
    NOT_OFFERED = auto()
    PASSED_OVER = auto()
    NOT_ASKED = auto()
    NO_PLACE = auto()
    NO_ROAD = auto()
    NO_AGREEMENT = auto()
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


# Each follows a count, as in "9 too late". What was not shared is never counted.
FAULT_WORDS = {
    Fault.OUT_OF_SERVICE: "out of service",
    Fault.NOT_OFFERED: "not offered for mutual aid",
    Fault.PASSED_OVER: "already asked for this line",
    Fault.NOT_ASKED: "with owners who are not being asked",
    Fault.NO_PLACE: "with no known location to travel from or to",
    Fault.NO_ROAD: "with no road there (transport must be arranged)",
    Fault.NO_AGREEMENT: "under no agreement with the requester",
    Fault.CAPABILITY: "below a capability minimum",
    Fault.CREDENTIAL: "with a credential that lapses too soon",
    Fault.LATE: "too late",
    Fault.UNDECLARED: "in need of a declaration",
    Fault.STATE: "not lent to this state",
    Fault.MILES: "beyond the owner's limit on miles",
    Fault.DAYS: "not lent for so many days",
    Fault.HELD: "already held or requested for another order",
    Fault.BLACKED_OUT: "blacked out",
    Fault.EXPIRED: "past their shelf life",
    Fault.KEPT_BACK: "kept back",
}
