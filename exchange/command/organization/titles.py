"""The elements of an ICS organization, what their leaders are called, and where each may stand."""

import re
from enum import StrEnum


class PositionKind(StrEnum):
    """The kinds of position, in the order in which a chart lists them under one supervisor."""

    COMMANDER = "commander"
    DEPUTY = "deputy"
    ASSISTANT = "assistant"
    OFFICER = "officer"
    ADVISOR = "advisor"
    AGENCY_REPRESENTATIVE = "agency_representative"
    SECTION = "section"
    STAGING_AREA = "staging_area"
    BRANCH = "branch"
    DIVISION = "division"
    GROUP = "group"
    UNIT = "unit"
    SPECIALIST = "specialist"


OPERATIONS, INTELLIGENCE = "Operations Section", "Intelligence/Investigations Section"
PLANNING, LOGISTICS, FINANCE = "Planning Section", "Logistics Section", "Finance/Administration Section"
SECTIONS = (OPERATIONS, PLANNING, LOGISTICS, FINANCE, INTELLIGENCE)

FIRST_POSITIONS = [
    *((PositionKind.OFFICER, f"{name} Officer") for name in ("Public Information", "Safety", "Liaison")),
    *((PositionKind.SECTION, name) for name in (OPERATIONS, PLANNING, LOGISTICS, FINANCE)),
]

# Staff help a leader, and do not count towards that leader's span of control.
STAFF = {
    PositionKind.DEPUTY,
    PositionKind.ASSISTANT,
    PositionKind.OFFICER,
    PositionKind.ADVISOR,
    PositionKind.AGENCY_REPRESENTATIVE,
}

# What each kind may report to.
SUPERVISORS = {
    PositionKind.DEPUTY: (PositionKind.COMMANDER, PositionKind.SECTION, PositionKind.BRANCH),
    PositionKind.ASSISTANT: (PositionKind.OFFICER, PositionKind.SECTION),
    PositionKind.OFFICER: (PositionKind.COMMANDER,),
    PositionKind.ADVISOR: (PositionKind.COMMANDER,),
    PositionKind.AGENCY_REPRESENTATIVE: (PositionKind.OFFICER, PositionKind.COMMANDER),
    PositionKind.SECTION: (PositionKind.COMMANDER,),
    PositionKind.STAGING_AREA: (PositionKind.SECTION, PositionKind.BRANCH),
    PositionKind.BRANCH: (PositionKind.SECTION,),
    PositionKind.DIVISION: (PositionKind.SECTION, PositionKind.BRANCH),
    PositionKind.GROUP: (PositionKind.SECTION, PositionKind.BRANCH),
    PositionKind.UNIT: (PositionKind.SECTION, PositionKind.BRANCH, PositionKind.GROUP),
    PositionKind.SPECIALIST: (
        PositionKind.COMMANDER,
        PositionKind.SECTION,
        PositionKind.BRANCH,
        PositionKind.DIVISION,
        PositionKind.GROUP,
        PositionKind.UNIT,
    ),
}

# The sections in which the tactical elements belong.
HOME_SECTIONS = {
    PositionKind.STAGING_AREA: (OPERATIONS,),
    PositionKind.DIVISION: (OPERATIONS,),
    PositionKind.GROUP: (OPERATIONS, INTELLIGENCE),
}

_LEADERS = {
    PositionKind.SECTION: "Chief",
    PositionKind.STAGING_AREA: "Manager",
    PositionKind.BRANCH: "Director",
    PositionKind.DIVISION: "Supervisor",
    PositionKind.GROUP: "Supervisor",
    PositionKind.UNIT: "Leader",
}
_SHORT_SECTIONS = {"finance section": FINANCE, "intelligence section": INTELLIGENCE}


def full_name(kind: PositionKind, name: str) -> str:
    """Return a position's full name: `A` becomes `Division A`, and `Rescue` becomes `Rescue Group`."""
    word = kind.replace("_", " ").title()
    if kind in (PositionKind.DEPUTY, PositionKind.ASSISTANT, PositionKind.ADVISOR, PositionKind.SPECIALIST):
        return name
    if not re.search(rf"\b{word.removeprefix('Agency ').split()[0]}\b", name, re.IGNORECASE):
        is_numbered = kind is PositionKind.DIVISION or re.fullmatch(r"[IVX]+|[A-Z]|[0-9]+", name)
        name = f"{word} {name}" if is_numbered else f"{name} {word}"
    sections = {one.casefold(): one for one in SECTIONS} | _SHORT_SECTIONS
    return sections.get(name.casefold(), name) if kind is PositionKind.SECTION else name


def title_of(kind: PositionKind, name: str, supervisor: str) -> str:
    """Return a leader's title, such as `Division A Supervisor` or `Deputy Operations Section Chief`."""
    if kind is PositionKind.COMMANDER:
        return "Incident Commander"
    if kind in (PositionKind.DEPUTY, PositionKind.ASSISTANT):
        return f"{kind.title()} {supervisor}" + (f" for {name}" if name else "")
    return f"{name} {_LEADERS[kind]}" if kind in _LEADERS else name
