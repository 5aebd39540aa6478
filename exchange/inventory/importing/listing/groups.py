"""Gathering untyped rows under the words that they share, each with what it may be."""

import re
from functools import cache

from exchange.inventory.importing.listing import suggestions
from exchange.inventory.importing.listing.listed import ListedResource
from exchange.inventory.importing.listing.recognition import Recognized
from exchange.typing.catalogue import Catalogue, ResourceKind, Typed, title_of

_NUMBER_AT_END = re.compile(r"[\s#-]*\d+\w?$")
_AMBULANCE = re.compile(r"(type \w+ )?(ambulance|medic( unit)?)", re.IGNORECASE)
_NOT_FIRE = re.compile(
    r"(?!.*(fire|vfd|\bfd\b)).*\b(sewer|wastewater|water|streets?|roads?|highways?"
    r"|public works|parks|sanitation|solid waste|transit|utilities)\b",
    re.IGNORECASE,
)


class Grouper:
    def __init__(self, recognized: Recognized, catalogue: Catalogue) -> None:
        self._recognized, self._catalogue = recognized, catalogue
        self._judge, self._is_not_fire = cache(self._judged), cache(_NOT_FIRE.match)

    def group(self, listed: ListedResource) -> None:
        values, attributes = listed.values, listed.attributes
        own = values["description"] or _NUMBER_AT_END.sub("", values["name"] or "") or listed.name
        words = values["description"] or listed.name
        if (care := attributes.get(self._recognized.care or "")) and _AMBULANCE.fullmatch(own):
            own = words = f"{care} ambulance"
        classes = tuple(attributes.get(heading, "") for heading in self._recognized.classes)
        readings = (words, f"fire {words}") if values["pump_gpm"] else (words,)  # a "Tower" that pumps
        listed.group, listed.suggested = self._judge(own, readings, classes, values["kind"], values["type"])
        branch = attributes.get(self._recognized.branch or "", "")
        if self._is_not_fire(branch) and suggestions.needs_a_fire_service(listed.group):
            listed.group, listed.suggested = f"{listed.group}, {branch[:100]}", None

    def _judged(
        self,
        own: str,
        readings: tuple[str, ...],
        classes: tuple[str, ...],
        kind: ResourceKind | None,
        level: int | None,
    ) -> tuple[str, Typed | None]:
        """By a row's own words, or else by its class where nothing in them speaks against that."""
        own = " ".join(own[:200].split())
        tried = [(own, one) for one in readings]
        tried += [(one, one) for one in classes if not suggestions.is_doubtful(own)]
        for group, text in tried:
            if typed := suggestions.suggest(self._catalogue, text, kind):
                entry = self._catalogue.entries[typed.definition]
                levelled = suggestions.with_level(self._catalogue, entry, level) if level else typed
                is_same = levelled and levelled.definition == typed.definition
                return group if is_same else title_of(group, level), levelled
        return own, None
