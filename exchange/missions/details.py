"""What a mission's page shows. Most missions have few kinds of record, so one query first asks which."""

from datetime import datetime
from functools import cache
from typing import Any

from sqlalchemy import Select, bindparam, exists, select
from sqlalchemy.orm import joinedload, lazyload, load_only

from exchange.core.access import Actor, fetch, visible, visible_among
from exchange.core.database import db
from exchange.core.prebuilt import prebuilt
from exchange.inventory.models import Resource
from exchange.missions.changes.models import Extension, Reassignment
from exchange.missions.changes.pending import pending_extension, pending_reassignment
from exchange.missions.changes.reassignments import may_reassign
from exchange.missions.corrections import correctable
from exchange.missions.crew import links
from exchange.missions.crew.models import CrewLink, DayLog, Receipt
from exchange.missions.demobilization.check_out import check_out_of, unsigned_desks
from exchange.missions.demobilization.models import CheckOut, Damage, RequiredDesk, SignOff
from exchange.missions.models import Mission, MissionRecord, Mode
from exchange.missions.rosters.models import RosterEntry, Swap
from exchange.missions.rosters.rosters import roster_seen_by
from exchange.missions.supplies.counts import tally
from exchange.missions.supplies.models import SupplyUse
from exchange.missions.t_card_board.models import Card
from exchange.missions.undo import strikable, undo_advice
from exchange.orders.emac.models import SupportAgreement
from exchange.orders.emac.signing import first_signed_at
from exchange.orders.models import Line, Offer, Order

_RECORDS: list[type[MissionRecord]] = [
    *(
        RosterEntry,
        Swap,
        CrewLink,
        DayLog,
        Receipt,
        Extension,
        Reassignment,
        CheckOut,
        SignOff,
        Damage,
        SupplyUse,
    )
]


def fetch_to_show(mission_id: int, actor: Actor) -> Mission:
    """Return a mission, as `fetch` does, loaded with the records that its page names."""
    found = db.session.scalar(_with_its_names(actor), {"mission_id": mission_id, **actor.parameters})
    return found or fetch(Mission, mission_id, actor)


def details_of(mission: Mission, actor: Actor) -> dict[str, Any]:
    ids = {"mission_id": mission.id, "offer_id": mission.offer_id, "incident_id": mission.incident_id}
    kinds, which = _which_it_has()
    has = {
        kind for kind, is_there in zip(kinds, db.session.execute(which, ids).one(), strict=True) if is_there
    }

    def all_of(kind: type[MissionRecord]) -> list[Any]:
        return kind.of(mission) if kind in has else []

    return {
        "card": db.session.scalars(_card(), ids).unique().one(),
        "roster": roster_seen_by(actor, mission) if RosterEntry in has else [],
        "has_link": CrewLink in has and bool(links.live_links(mission)),
        "logs": all_of(DayLog),
        "receipts": all_of(Receipt),
        "tally": tally(mission) if mission.mode is Mode.SUPPLY else None,
        "extension": pending_extension(mission) if Extension in has else None,
        "reassignment": pending_reassignment(mission) if Reassignment in has else None,
        "may_reassign": may_reassign(mission),
        "related": _adjoining(mission, actor) if mission.previous_id or Mission in has else [],
        "check_out": check_out_of(mission) if CheckOut in has else None,
        "sign_offs": all_of(SignOff),
        "unsigned": unsigned_desks(mission) if RequiredDesk in has else [],
        "damage": all_of(Damage),
        "losses": all_of(SupplyUse),
        "strikable": strikable(mission, actor),
        "undo_advice": undo_advice(mission),
        "swaps": all_of(Swap),
        "correctable": correctable(mission, actor),
        "signed_after_departure": _signed_after_departure(mission) if SupportAgreement in has else None,
    }


@prebuilt
def _with_its_names(actor: Actor) -> Select[Mission]:
    offer = joinedload(Mission.offer, innerjoin=True).load_only(Offer.line_id, Offer.awaits_signatures)
    line = offer.joinedload(Offer.line, innerjoin=True).options(
        load_only(Line.code, Line.order_id),
        lazyload(Line.definition),
        lazyload(Line.fills),
        joinedload(Line.order, innerjoin=True).lazyload(Order.incident),
    )
    resource = joinedload(Mission.resource, innerjoin=True).options(
        load_only(Resource.name, Resource.owner_id), lazyload(Resource.definition)
    )
    others = joinedload(Mission.incident, innerjoin=True), joinedload(Mission.agreement)
    return (
        visible(Mission, actor).where(Mission.id == bindparam("mission_id")).options(line, resource, *others)
    )


@cache
def _which_it_has() -> tuple[list[type], Select[*tuple[Any, ...]]]:
    """Return kinds of record, and a query that says for each whether a mission has any."""
    conditions: dict[type, Any] = {kind: kind.mission_id == bindparam("mission_id") for kind in _RECORDS}
    conditions[Mission] = Mission.previous_id == bindparam("mission_id")
    conditions[RequiredDesk] = RequiredDesk.incident_id == bindparam("incident_id")
    conditions[SupportAgreement] = SupportAgreement.offer_id == bindparam("offer_id")
    return list(conditions), select(*(exists().where(one) for one in conditions.values()))


@cache
def _card() -> Select[Card]:
    return select(Card).where(Card.mission_id == bindparam("mission_id")).options(joinedload(Card.history))


def _adjoining(mission: Mission, actor: Actor) -> list[Mission]:
    adjoins = (Mission.previous_id == mission.id) | (Mission.id == mission.previous_id)
    return list(db.session.scalars(visible_among(Mission, actor, adjoins)))


def _signed_after_departure(mission: Mission) -> datetime | None:
    """Return when both states signed, if a departure that was entered late lies before that."""
    if mission.departed_at and (signed_at := first_signed_at(mission.offer)):
        return signed_at if mission.departed_at < signed_at.replace(second=0, microsecond=0) else None
    return None
