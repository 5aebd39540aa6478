"""Other systems write in: a request is ordered, a question is answered, and a draft waits."""

from exchange.demo.scenes.jurisdictions import PUMP
from exchange.demo.scenes.storm import COAST
from exchange.demo.stage import Stage
from exchange.interop.edxl.messages import (
    Contact,
    ContactRole,
    Item,
    Location,
    Message,
    MessageKind,
    Schedule,
    ScheduleEntry,
)
from exchange.interop.edxl.writing import write
from exchange.interop.incoming.receiving import receive

CUE = 88


def play(stage: Stage) -> None:
    with stage.at(-1):
        stay = {
            Schedule.REQUESTED_ARRIVAL: ScheduleEntry(
                at=stage.time(20), place=Location(description="North staging area")
            ),
            Schedule.ESTIMATED_RETURN_DEPARTURE: ScheduleEntry(at=stage.time(92)),
        }
        pump = Item(id="1", definition=PUMP, type=1, quantity=1, schedule=stay)
        _send(
            stage, "Onslow", MessageKind.REQUEST, "EOC-2041", "Water is rising at the treatment plant.", pump
        )
        loosely = Item(id="1", name="Generator on a trailer", quantity=2)
        _send(stage, COAST, MessageKind.REQUEST, "EOC-0187", "Two shelters have lost power.", loosely)
        lent = Item(id="1", order_id=stage.missions["flood"][0].number)
        _send(stage, COAST, MessageKind.REQUEST_STATUS, "EOC-0188", "Did this engine get home?", lent)


def _send(stage: Stage, place: str, kind: MessageKind, message_id: str, note: str, item: Item) -> None:
    message = Message(
        kind=kind,
        id=message_id,
        sent_at=stage.time(-1),
        description=note,
        incident_name=stage.incidents[place].name,
        contacts=[Contact(role=ContactRole.REQUESTER, name=f"{place} County EOC, logistics desk")],
        items=[item],
    )
    receive(stage.manager(place), write(message), filename=f"{message_id}.xml")
