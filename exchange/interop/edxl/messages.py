"""The records that hold what a resource message says.

A message's digest is a hash of its `repr`, and is stored and sent. So that digests stay the same, no field
may be added, renamed or moved, and a class that is renamed keeps its first name as its `__qualname__`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from enum import StrEnum

from exchange.core.places import Point


class MessageKind(StrEnum):
    REQUEST = "RequestResource"
    RESPONSE = "ResponseToRequestResource"
    REQUISITION = "RequisitionResource"
    COMMIT = "CommitResource"
    REQUEST_INFORMATION = "RequestInformation"
    INFORMATION = "ResponseToRequestInformation"
    UNSOLICITED_OFFER = "OfferUnsolicitedResource"
    RELEASE = "ReleaseResource"
    REQUEST_RETURN = "RequestReturn"
    RETURN_RESPONSE = "ResponseToRequestReturn"
    REQUEST_QUOTE = "RequestQuote"
    QUOTE = "ResponseToRequestQuote"
    REQUEST_STATUS = "RequestResourceDeploymentStatus"
    STATUS = "ReportResourceDeploymentStatus"
    REQUEST_EXTENSION = "RequestExtendedDeploymentDuration"
    EXTENSION_RESPONSE = "ResponseToRequestExtendedDeploymentDuration"


class Schedule(StrEnum):
    REQUESTED_DEPARTURE = "RequestedDeparture"
    ESTIMATED_DEPARTURE = "EstimatedDeparture"
    ACTUAL_DEPARTURE = "ActualDeparture"
    REQUESTED_ARRIVAL = "RequestedArrival"
    ESTIMATED_ARRIVAL = "EstimatedArrival"
    ACTUAL_ARRIVAL = "ActualArrival"
    REQUESTED_RETURN_DEPARTURE = "RequestedReturnDeparture"
    ESTIMATED_RETURN_DEPARTURE = "EstimatedReturnDeparture"
    ACTUAL_RETURN_DEPARTURE = "ActualReturnDeparture"
    REQUESTED_RETURN_ARRIVAL = "RequestedReturnArrival"
    ESTIMATED_RETURN_ARRIVAL = "EstimatedReturnArrival"
    ACTUAL_RETURN_ARRIVAL = "ActualReturnArrival"
    BEGIN_AVAILABLE = "BeginAvailable"
    END_AVAILABLE = "EndAvailable"
    COMMITTED = "Committed"
    CURRENT = "Current"
    REPORT_TO = "ReportTo"
    ROUTE = "Route"


class ContactRole(StrEnum):
    SENDER = "Sender"
    REQUESTER = "Requester"
    EXPERT = "SubjectMatterExpert"
    APPROVER = "Approver"
    RESPONDER = "RespondingOrg"
    OWNER = "Owner"


class Response(StrEnum):
    ACCEPT = "Accept"
    DECLINE = "Decline"
    PROVISIONAL = "Provisional"


class RecallType(StrEnum):
    UPDATE = "Update"
    CANCEL = "Cancel"


class DistributionStatus(StrEnum):
    ACTUAL = "Actual"
    EXERCISE = "Exercise"
    SYSTEM = "System"
    TEST = "Test"


@dataclass(frozen=True)
class Recall:
    """Names the earlier message that this one updates or cancels."""

    message_id: str
    type: RecallType


@dataclass(frozen=True, kw_only=True)
class Location:
    __qualname__ = "Place"

    description: str = ""
    address: str = ""
    city: str = ""
    state: str = ""
    postcode: str = ""
    point: Point | None = None

    def __str__(self) -> str:
        words = (self.description, self.address, self.city, f"{self.state} {self.postcode}".strip())
        return ", ".join(filter(None, words)) or ", ".join(map(str, self.point or ()))


@dataclass(frozen=True, kw_only=True)
class ScheduleEntry:
    __qualname__ = "Stop"

    at: datetime | None = None
    place: Location | None = None


@dataclass(frozen=True, kw_only=True)
class Contact:
    role: ContactRole | None = None
    name: str = ""
    place: Location | None = None


@dataclass(frozen=True, kw_only=True)
class Item:
    """One ResourceInformation. `answers` is the ID of the item that it responds to.

    `facts` are this product's own extras. `type_name` and `keywords` are another system's words for what the
    resource is, and are only ever read.
    """

    id: str
    answers: str = ""
    response: Response | None = None
    reason: str = ""
    resource_id: str = ""
    name: str = ""
    definition: str = ""
    type: int | None = None
    type_name: str = ""
    keywords: Sequence[str] = ()
    description: str = ""
    requirements: str = ""
    credentials: str = ""
    certifications: str = ""
    owner: str = ""
    status: str = ""
    availability: str = ""
    quantity: int | None = None
    unit: str = ""
    price: Decimal | None = None
    restrictions: str = ""
    function: str = ""
    order_id: str = ""
    transport: str = ""
    instructions: str = ""
    schedule: Mapping[Schedule, ScheduleEntry] = field(default_factory=dict)
    facts: Mapping[str, str] = field(default_factory=dict)

    @property
    def label(self) -> str:
        """The best words that the message has for the resource."""
        words = self.name or self.type_name or self.description
        return words or self.definition or self.resource_id or self.order_id

    def time(self, *schedules: Schedule) -> datetime | None:
        return next((stop.at for stop in self._stops(schedules) if stop.at), None)

    def place(self, *schedules: Schedule) -> Location | None:
        return next((stop.place for stop in self._stops(schedules) if stop.place), None)

    def _stops(self, schedules: Sequence[Schedule]) -> list[ScheduleEntry]:
        return [self.schedule[one] for one in schedules if one in self.schedule]


@dataclass(frozen=True, kw_only=True)
class Envelope:
    id: str
    sender: str
    sent_at: datetime | None
    status: DistributionStatus = DistributionStatus.ACTUAL
    recipients: Sequence[str] = ()
    facts: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class ReadWarning:
    """A flaw in a message that could still be read, with the line of the file that it is on."""

    message: str
    line: int | None = None
    element: str | None = None

    def __str__(self) -> str:
        return f"Line {self.line}: {self.message}" if self.line else self.message


@dataclass(frozen=True, kw_only=True)
class Message:
    kind: MessageKind
    id: str
    sent_at: datetime | None
    contacts: Sequence[Contact] = ()
    items: Sequence[Item] = ()
    description: str = ""
    originating_id: str = ""
    preceding_id: str = ""
    incident_id: str = ""
    incident_name: str = ""
    recall: Recall | None = None
    fund_code: str = ""
    funding: str = ""
    envelope: Envelope | None = None
    warnings: Sequence[ReadWarning] = ()

    @property
    def status(self) -> DistributionStatus:
        """The envelope's status, or Exercise if this product marked an item so, as in a bare message."""
        if self.envelope and self.envelope.status is not DistributionStatus.ACTUAL:
            return self.envelope.status
        is_exercise = any(item.facts.get("exercise") for item in self.items)
        return DistributionStatus.EXERCISE if is_exercise else DistributionStatus.ACTUAL

    @property
    def is_actual(self) -> bool:
        return self.status is DistributionStatus.ACTUAL

    def recalls(self, how: RecallType) -> bool:
        return self.recall is not None and self.recall.type is how

    def contact(self, role: ContactRole) -> Contact | None:
        return next((one for one in self.contacts if one.role is role), None)
