"""Under which agreement, if any, each owner may lend to a requester."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from exchange.directory.vocabulary import Scope
from exchange.orders.broker.fleet import Array
from exchange.orders.broker.records import Coverage

OWN, LOCAL, STATEWIDE, INTERSTATE, UNDECLARED, STRANGER = range(6)


class OwnerRelations(NamedTuple):
    """For each owner: its relation to the requester (`OWN` and so on), and its agreement's index or -1."""

    relation: Array
    agreement: Array


class AgreementIndex:
    def __init__(self, agreements: Sequence[Coverage], owners: Mapping[str, int]) -> None:
        self.agreements = sorted(
            agreements, key=lambda agreement: (list(Scope).index(agreement.scope), agreement.code)
        )
        self._owners = owners
        self._covered: dict[int, list[int]] = {}
        self._known: dict[tuple[str, bool], OwnerRelations] = {}

    def of(self, requester: str, declared: bool) -> OwnerRelations:
        if (requester, declared) not in self._known:
            self._known[requester, declared] = self._work_out(requester, declared)
        return self._known[requester, declared]

    def under_another(
        self, requester: str, declared: bool, only_under: Mapping[str, str | None]
    ) -> list[str]:
        """Return the owners for whom another agreement applies than the only one under which they lend."""
        relation, agreement = self.of(requester, declared)
        return [
            owner
            for owner, code in only_under.items()
            if (index := self._owners.get(owner)) is not None
            and LOCAL <= relation[index] <= INTERSTATE
            and self.agreements[agreement[index]].code != code
        ]

    def _work_out(self, requester: str, declared: bool) -> OwnerRelations:
        found = OwnerRelations(np.full(len(self._owners), STRANGER), np.full(len(self._owners), -1))
        for position, agreement in enumerate(self.agreements):
            if requester in agreement.covers:
                applies = declared or not agreement.needs_declaration
                relation = LOCAL + list(Scope).index(agreement.scope) if applies else UNDECLARED
                covered = np.array(self._owners_under(position), dtype=np.int64)
                nearer = covered[found.relation[covered] > relation]
                found.relation[nearer], found.agreement[nearer] = relation, position
        if requester in self._owners:
            found.relation[self._owners[requester]], found.agreement[self._owners[requester]] = OWN, -1
        return found

    def _owners_under(self, position: int) -> list[int]:
        if position not in self._covered:
            codes = self.agreements[position].covers
            self._covered[position] = [self._owners[code] for code in codes if code in self._owners]
        return self._covered[position]
