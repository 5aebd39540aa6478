"""What the API and the forms accept about a resource."""

from collections.abc import Sequence
from typing import Any

from marshmallow import ValidationError, fields, missing, validate

from exchange.core import fields as f
from exchange.core.api import Paging
from exchange.inventory.plain_fields import GROUPS, PlainField
from exchange.inventory.upkeep import MOST_AT_ONCE
from exchange.inventory.vocabulary import SHARING_LABELS, QualificationStage, Sharing, Status
from exchange.typing.catalogue import ResourceKind
from exchange.typing.schemas import Capabilities, CapabilityKey, DefinitionName, TypeLevel

_PLACE_HELP = "A city, county, ZIP code or USNG reference. It fills in the coordinates."
_EMAIL_OR_BLANK = validate.Regexp(r"^$|^[^@\s]+@[^@\s]+$", error="This is not an email address.")
_STEP_LABELS = {QualificationStage.TRAINEE: "Trainee (task book open)"}


def _words(longest: int = 200, **options: Any) -> f.Text:
    return f.Text(longest, load_default="", **options)


def _degrees(most: int, **options: Any) -> f.Measure:
    return f.Measure(-most, most, load_default=None, **options)


class _TypedState(f.StateCode):
    """A state that is typed in, because a checkbox for each state would fill the page."""

    def __init__(self) -> None:
        super().__init__()
        self.metadata = {}


class AttributeRow(f.Schema):
    name = f.Text(width="half")
    value = f.Text(4000, width="half")


class Attributes(f.Many):
    """Text by name: an object in the API, and rows in a form."""

    def __init__(self, **options: Any) -> None:
        shape: dict[str, Any] = {
            "type": "object",
            "additionalProperties": {"type": "string"},
            "item": "attribute",
        }
        super().__init__(AttributeRow, **shape, **options)

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        given = attribute_rows(value) if isinstance(value, dict) else value
        rows = [row for row in super()._deserialize(given, attr, data, **kwargs) if any(row.values())]
        names = [row.get("name") for row in rows]
        if not all(names) or len(set(names)) < len(names):
            raise ValidationError("Give each custom attribute a name of its own.")
        return {row["name"]: row.get("value", "") for row in rows}


def attribute_rows(attributes: dict[str, Any]) -> list[dict[str, Any]]:
    return [{"name": name, "value": value} for name, value in attributes.items()]


def _input_for(field: PlainField, **layout: Any) -> fields.Field[Any]:
    hints = {"label": field.label, "help": field.help, "unit": field.unit, "width": field.width, **layout}
    options = {name: hint for name, hint in hints.items() if hint}
    match field.type:
        case "text":
            return _words(field.max_length, **options)
        case "paragraph":
            return f.Paragraph(field.max_length, load_default="", **options)
        case "email":
            return _words(field.max_length, widget="email", validate=_EMAIL_OR_BLANK, **options)
        case "integer":
            return f.Count(0, load_default=None, **options)
        case "decimal":
            return f.Measure(load_default=None, **options)


def _inputs(group: Sequence[PlainField], *, section: str = "", more: bool = False) -> dict[str, Any]:
    """Return the inputs for a group of plain fields. `section` is a heading to put above the first."""
    return {one.name: _input_for(one, section=section if one is group[0] else "", more=more) for one in group}


# In the order of the form. Those with `more` are folded away.
_DETAILS = {
    "full_name": _words(help="Seen only by you, and by the requester once this person deploys."),
    "name": f.Text(required=True),
    "definition": DefinitionName(load_default=None, help="Only a typed resource can be matched to an order."),
    "type": TypeLevel(),
    "kind": f.Choice(
        ResourceKind, load_default=None, widget="hidden", help="Counts only while it has no definition."
    ),
    "quantity": f.Count(0, load_default=1),
    "unit": _words(40, label="Counted in", width="half", help="Such as cases or pallets."),
    "restock_level": f.Count(0, load_default=None, help="You are reminded when the stock falls to this."),
    **_inputs(GROUPS["facility"]),
    "member_ids": f.Many(f.Id(picker="inventory.pick_own"), label="Members", load_default=list),
    "leader_id": f.Id(picker="inventory.pick_own", load_default=None),
    "is_package": f.Flag(label="It is a Mission Ready Package", load_default=False),
    **_inputs(GROUPS["package"]),
    "daily_cost": f.Amount(load_default=None),
    "status": f.Choice(Status, load_default=Status.AVAILABLE),
    "sharing": f.Choice(Sharing, SHARING_LABELS, label="Seen by", load_default=Sharing.PARTNERS),
    "mutual_aid": f.Flag(label="Offered for mutual aid", load_default=True),
    **_inputs(GROUPS["person"], section="Personal details"),
    "capabilities": Capabilities(label="Measured capabilities", load_default=dict),
    "description": _words(1000, more=True),
    "aliases": f.Many(
        f.Text(), most=50, load_default=list, more=True, help="Call signs, plates or nicknames."
    ),
    "home_location": _words(section="Home", label="Station or address", more=True),
    "place": _words(label="Find it by place", more=True, help=_PLACE_HELP),
    "latitude": _degrees(90, more=True, help="Blank means at the owner's place."),
    "longitude": _degrees(180, more=True),
    "present_location": _words(section="If it is somewhere else now", more=True),
    "present_place": _words(label="Find that by place", more=True, help=_PLACE_HELP),
    "present_latitude": _degrees(90, more=True),
    "present_longitude": _degrees(180, more=True),
    **_inputs(GROUPS["contact"], section="Point of contact", more=True),
    "lead_hours": f.Measure(
        0, 8760, section="Deployment", label="Lead time", unit="hours", load_default=0, more=True
    ),
    "max_days": f.Measure(label="Longest deployment", unit="days", load_default=None, more=True),
    "max_miles": f.Measure(label="Farthest trip", unit="road miles", load_default=None, more=True),
    "states": f.Many(_TypedState(), label="Only in these states", load_default=list, more=True),
    "air_travel": f.Flag(label="We will fly it where that is quicker", load_default=False, more=True),
    **_inputs(GROUPS["deployment"], more=True),
    **_inputs(GROUPS["records"], section="Records", more=True),
    "attributes": Attributes(label="Custom attributes", load_default=dict, more=True),
}
_CODE = _words(label="Your ID for it", help="Blank means that it is known by its name.")
_NAME = _words(help="Required, except that a person with a full name is given a label for others to see.")

ResourceInput = f.Schema.from_dict({"code": _CODE, **_DETAILS, "name": _NAME}, name="ResourceInput")
ResourceEdit = f.Schema.from_dict({**_DETAILS, "version": f.Version()}, name="ResourceEdit")


class ChosenInput(f.Schema):
    ids = f.Many(f.Id(), 1, MOST_AT_ONCE, required=True)


class BulkChanges(f.Schema):
    """What is left out stays as it is."""

    definition = DefinitionName(width="half")
    type = TypeLevel(load_default=missing, blank="No change")
    status = f.Choice(Status, blank="No change")
    sharing = f.Choice(Sharing, SHARING_LABELS, label="Seen by", blank="No change")
    mutual_aid = fields.Boolean(
        **f.hints(label="Offered for mutual aid", choices={"yes": "Yes", "no": "No"}, blank="No change")
    )
    lead_hours = f.Measure(0, 8760, label="Lead time", unit="hours")
    max_days = f.Measure(label="Longest deployment", unit="days")
    max_miles = f.Measure(label="Farthest trip", unit="road miles")
    home_location = f.Text(label="Station or address", width="half")
    place = f.Text(label="Home place", width="half", help=_PLACE_HELP)
    contact_name = f.Text(width="half")
    contact_phone = f.Text(width="half")


class BulkInput(ChosenInput, BulkChanges):
    pass


class RetireInput(f.Schema):
    reason = _words(1000, help="Such as sold, scrapped or left the agency.")


class QualificationInput(f.Schema):
    definition = DefinitionName(required=True, label="Position")
    type = TypeLevel()
    step = f.Choice(QualificationStage, _STEP_LABELS, required=True)
    authority = _words(label="Issuing authority", help="Needed once certified or credentialed.")
    number = _words(label="Task book, license or card number", width="half")
    expires_on = f.Day(load_default=None, label="Good through")


class BlackoutInput(f.Schema):
    starts_at = f.Moment(required=True, label="From")
    ends_at = f.Moment(required=True, label="Until")
    reason = _words(help="Seen only by you.")


class StockUseInput(f.Schema):
    quantity = f.Count(required=True)


class StockDeliveryInput(StockUseInput):
    lot = _words(label="Lot number", width="half")
    expires_on = f.Day(load_default=None, label="Good through")


class KeepBackInput(f.Schema):
    definition = DefinitionName(required=True)
    quantity = f.Count(0, required=True, label="Keep at home")


class SearchInput(f.Schema):
    q = f.Text(label="Words", width="third")
    definition = DefinitionName(width="third")
    type = TypeLevel(width="third", blank="Any")
    capability = CapabilityKey(width="third")
    at_least = f.Measure(width="third")
    kind = f.Choice(ResourceKind, width="third", blank="Any")
    miles = f.Measure(label="Within", unit="miles", help="In a straight line; from us by default.")
    place = f.Text(label="Of", width="half", help="A city, county, ZIP or USNG.")
    owner = f.Text(widget="hidden", help="The owner's code.")
    free_from = f.Moment()
    free_until = f.Moment()


class ResourceSearch(SearchInput, Paging):
    status = f.Choice(Status, help="Without it, retired resources are left out.")
    stale = f.Flag(help="Only those that nobody has confirmed lately.")
    latitude = f.Measure(-90, 90)
    longitude = f.Measure(-180, 180)


class TotalsQuery(f.Schema):
    owner = f.Text(help="The owner's code. Without it, everything that the caller sees is counted.")
