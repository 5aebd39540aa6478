"""The plain fields of a resource: text and numbers that are stored and shown, and that the broker ignores.

Each is declared here once, and has a column of the same name in `Resource`. The form, the API, the resource's
page, the search index and the import and export columns are all derived from the declaration. Nothing here
may import Flask or the database, because `exchange check` loads it.
"""

from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Literal

_LONGEST = {"text": 200, "paragraph": 4000, "email": 254}


@dataclass(frozen=True)
class PlainField:
    name: str
    type: Literal["text", "paragraph", "email", "integer", "decimal"] = "text"
    _: KW_ONLY
    label: str = ""  # in the form; by default, made from the name
    page_label: str | None = ""  # by default, the label; None where the page's template shows it by hand
    help: str = ""
    unit: str = ""  # of a number, such as "feet"
    width: str = ""  # "half" or "third" of the form
    longest: int = 0  # in characters; by default, what suits the type
    headings: str = ""  # what else a spreadsheet may call it, separated by commas
    owner_only: bool = False
    searchable: bool = False  # for text only

    @property
    def max_length(self) -> int:
        return self.longest or _LONGEST[self.type]


_by_hand = partial(PlainField, page_label=None)
_identifying = partial(_by_hand, width="third", searchable=True)

# Each group is a part of the form and of the page, and is in the order of the form.
GROUPS = {
    "facility": [
        _by_hand("capacity", "integer", headings="shelter capacity, evacuation capacity, beds"),
        _by_hand(
            "capacity_unit",
            label="Capacity is in",
            help="Such as people, beds or pallets.",
            width="half",
            longest=40,
        ),
    ],
    "package": [
        PlainField("mission_statement", "paragraph", page_label="Mission", help="What it is ready to do."),
        PlainField("limitations", "paragraph", label="Limits"),
        PlainField(
            "support_needed", "paragraph", help="What the requester must provide, such as fuel or lodging."
        ),
    ],
    "person": [  # only the owner sees any of these
        PlainField("personal_phone", page_label="Phone", width="half"),
        PlainField("personal_email", "email", page_label="Email", width="half"),
        PlainField("emergency_contact"),
    ],
    "contact": [
        _by_hand(
            "contact_name",
            help="Seen by all who see the resource.",
            headings="contact, point of contact, poc, poc name, contact person, 24 hr contact",
        ),
        _by_hand(
            "contact_phone",
            width="half",
            headings="""phone, phone number, telephone, poc phone, contact number, 24 hr phone, 24 hour phone,
            cell phone, mobile phone, cell, mobile""",
        ),
        _by_hand("contact_email", "email", width="half", headings="email, email address, poc email"),
    ],
    "deployment": [
        PlainField("restrictions", "paragraph", label="Other restrictions"),
        PlainField("reimbursement_process", "paragraph", page_label="Reimbursement"),
        PlainField(
            "release_instructions",
            "paragraph",
            label="Release and return instructions",
            page_label="Release and return",
            headings="release and return instructions",
        ),
        PlainField("sustainability_needs", "paragraph", help="Fuel, maintenance, rest or resupply."),
    ],
    "records": [
        PlainField("certifications", "paragraph", headings="certification, certs"),
        PlainField(
            "contracts",
            "paragraph",
            help="Purchase, lease or maintenance. Seen only by you.",
            headings="contract",
            owner_only=True,
        ),
        _identifying("manufacturer", headings="make, mfr, mfg, vehicle make, brand"),
        _identifying("model", headings="vehicle model, model name, model number"),
        _identifying(
            "serial_number",
            headings="serial, vin, vin number, vin serial number, serial vin, vin serial, sn",
            owner_only=True,
        ),
    ],
}
PLAIN_FIELDS = [field for group in GROUPS.values() for field in group]

PERSONAL_FIELDS = ("full_name", *(field.name for field in GROUPS["person"]))
OWNER_ONLY_FIELDS = (
    *PERSONAL_FIELDS,
    *(field.name for field in PLAIN_FIELDS if field.owner_only),
    *("attributes", "present_location", "present_latitude", "present_longitude"),
)
