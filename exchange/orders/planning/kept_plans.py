"""Keeps an order's plan for every process of a server, so that the same question is solved only once.

A plan is kept under a digest of all that the broker was given. So it is used again only while nothing that it
depends on has changed, and only for someone who may see exactly the same units. Plans are files, because a
page that is only read must not wait for the database's write lock. Losing them loses nothing.
"""

import hashlib
import json
import logging
import tempfile
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import fields
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from exchange.core.settings import current_settings
from exchange.inventory.windows import Taken
from exchange.orders.broker.records import Gap, Plan, Proof, Proposal, Remedy, Situation, Unit
from exchange.orders.vocabulary import Priority
from exchange.typing.catalogue import Typed

log = logging.getLogger(__name__)

FOLDER = "proposals"
FRESH_FOR = timedelta(minutes=1)  # arrival times are shown to the minute
_NAME_LENGTH = 3  # a new plan replaces the one whose digest starts alike, so there are at most 4,096 files


def kept_or_solved(situation: Situation, solve: Callable[[Situation], Plan]) -> Plan:
    digest = _digest_of(situation)
    path = current_settings().data_dir / FOLDER / f"{digest[:_NAME_LENGTH]}.json"
    with suppress(OSError, ValueError, LookupError, TypeError):  # a missing or damaged file is solved again
        kept = json.loads(path.read_bytes())
        age = situation.at - datetime.fromisoformat(kept["at"])
        if kept["digest"] == digest and timedelta(0) <= age < FRESH_FOR:
            plan = _Codec(situation).read(kept)
            if all(one.arrives_at + age <= one.need.needed_by for one in plan.proposals):
                return plan
    plan = solve(situation)
    _keep(path, {"digest": digest, "at": situation.at, **_Codec(situation).write(plan)})
    return plan


def _keep(path: Path, content: dict[str, Any]) -> None:
    try:
        path.parent.mkdir(mode=0o700, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:  # so that nobody reads half a file
            draft = Path(scratch, path.name)
            draft.write_text(json.dumps(content, default=_plain))
            draft.replace(path)
    except OSError as error:
        log.warning("A plan could not be kept, so it will be solved again: %s", error)


def _digest_of(situation: Situation) -> str:
    """Return a digest of everything but the present time, which is the same in every process."""

    def spans(taken: Iterable[Taken]) -> list[tuple[float, datetime, int]]:
        # A request whose unit should have left already is taken from now on, whenever now is.
        return sorted(
            (start.timestamp() if start > situation.at else 0, end, units) for start, end, units in taken
        )

    def described(unit: Unit) -> object:
        if not (unit.is_dated or unit.positions):
            return unit
        positions = sorted((unit.positions or {}).items(), key=str)
        undated = unit._replace(positions=None, taken=(), blackouts=(), lots=())
        return undated, positions, spans(unit.taken), spans(unit.blackouts), sorted(unit.lots)

    wanted = {need.typed for need in situation.needs}
    content = (
        [described(unit) for unit in sorted(situation.units, key=lambda unit: str(unit.key))],
        sorted(
            (pool, kept, owned, spans(away)) for pool, (kept, owned, away) in situation.keep_backs.items()
        ),
        sorted(str(pair) for pair in situation.substitutions if pair[1] in wanted),
        sorted(situation.only_under.items()),
        (situation.needs, situation.agreements, situation.rules),
    )
    return hashlib.sha256(json.dumps(content, default=_plain, check_circular=False).encode()).hexdigest()


def _plain(value: Any) -> object:
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, frozenset):
        return sorted(value)
    return dict(value) if isinstance(value, Mapping) else [getattr(value, one.name) for one in fields(value)]


class _Codec:
    """Turns a plan into JSON and back. Needs, units and agreements are taken from the situation."""

    def __init__(self, situation: Situation) -> None:
        self._needs = situation.needs
        self._places = {need: place for place, need in enumerate(situation.needs)}
        self._units = {unit.key: unit for unit in situation.units}
        self._agreements = {one.code: one for one in situation.agreements}

    def write(self, plan: Plan) -> dict[str, Any]:
        gaps = [
            {**_fields_of(gap), "need": self._places[gap.need], "late": [*map(self._written, gap.late)]}
            for gap in plan.gaps
        ]
        proposals = [*map(self._written, plan.proposals)]
        return {**_fields_of(plan), "proposals": proposals, "gaps": gaps, "proof": _fields_of(plan.proof)}

    def read(self, kept: dict[str, Any]) -> Plan:
        proof = kept["proof"]
        for name in ("filled", "most_filled"):
            proof[name] = {Priority(priority): count for priority, count in proof[name].items()}
        proposals, gaps = [*map(self._proposal, kept["proposals"])], [*map(self._gap, kept["gaps"])]
        return Plan(proposals, gaps, Proof(**proof), kept["crowds_out"])

    def _written(self, one: Proposal) -> dict[str, Any]:
        return _fields_of(one) | {
            "need": self._places[one.need],
            "unit": one.unit.key,
            "agreement": one.agreement and one.agreement.code,
            "runners_up": [*map(self._written, one.runners_up)],
        }

    def _proposal(self, kept: dict[str, Any]) -> Proposal:
        kept.update(
            need=self._needs[kept["need"]],
            unit=self._units[kept["unit"]],
            agreement=kept["agreement"] and self._agreements[kept["agreement"]],
            arrives_at=datetime.fromisoformat(kept["arrives_at"]),
            sent_as=Typed(*kept["sent_as"]),
            runners_up=[*map(self._proposal, kept["runners_up"])],
        )
        return Proposal(**kept)

    def _gap(self, kept: dict[str, Any]) -> Gap:
        kept.update(
            need=self._needs[kept["need"]],
            remedies=[Remedy(*one) for one in kept["remedies"]],
            late=[*map(self._proposal, kept["late"])],
        )
        return Gap(**kept)


def _fields_of(record: Any) -> dict[str, Any]:
    return {one.name: getattr(record, one.name) for one in fields(record)}
