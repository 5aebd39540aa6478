"""Rows that share an ID: another credential or lot of one resource, or a repeat for the user to settle."""

from collections import Counter
from collections.abc import Iterable
from enum import StrEnum

from exchange.inventory.importing.listing.listed import ListedResource
from exchange.inventory.importing.listing.parts import ListedLot
from exchange.sheets.problems import Problems
from exchange.typing.catalogue import Catalogue, ResourceKind, Typed


class Repeats(StrEnum):
    FIRST = "first"
    LAST = "last"
    ALL = "all"


REPEATS_LABELS = {
    Repeats.FIRST: "Keep the first row",
    Repeats.LAST: "Keep the last row",
    Repeats.ALL: "Keep every row, numbering the repeats",
}
_OUTCOMES = {
    Repeats.FIRST: "The first is kept; you can choose to keep the last, or all.",
    Repeats.LAST: "The last is kept.",
    Repeats.ALL: "Each is kept, with a number after it.",
}


def settle_repeats(
    resources: Iterable[ListedResource], repeats: Repeats, catalogue: Catalogue, problems: Problems
) -> list[ListedResource]:
    kept: dict[tuple[str, str], ListedResource] = {}
    copies: Counter[tuple[str, str]] = Counter()
    for listed in resources:
        owner, code = key = ((listed.values["owner"] or "").lower(), listed.code)
        if (first := kept.setdefault(key, listed)) is listed or _joins(first, listed, catalogue):
            continue
        column, noun = ("id", "ID") if listed.values["id"] else ("name", "name")
        problems.warning(
            f"This {noun} is repeated from an earlier row. {_OUTCOMES[repeats]}", listed.row, column
        )
        if repeats is Repeats.LAST:
            kept[key] = listed
        while repeats is Repeats.ALL and kept.setdefault((owner, listed.code), listed) is not listed:
            copies[key] += 1
            listed.values[column] = f"{code} ({copies[key] + 1})"
    return list(kept.values())


def take_lot(listed: ListedResource) -> None:
    """Turn a row's lot number, quantity and expiry into its one lot."""
    values = listed.values
    if values["lot"] and not values["lots"]:
        lot = ListedLot(values["lot"], values["quantity"], values["expires"])
        values["lots"] = (lot,) if lot.quantity else ()


def _joins(first: ListedResource, later: ListedResource, catalogue: Catalogue) -> bool:
    lot = later.values["lot"]
    if lot and first.values["lot"] and lot not in {one.number for one in first.values["lots"]}:
        first.values["lots"] += later.values["lots"]
        first.values["quantity"] += later.values["quantity"]
        return True
    typed, held = _typed(later), {_typed(first), *(one.typed for one in first.credentials)}
    same_person = all(first.values[name] == later.values[name] for name in ("name", "full_name"))
    is_position = typed and catalogue.entries[typed.definition].kind is ResourceKind.PERSONNEL
    if typed and is_position and same_person and typed not in held:
        first.credentials += (later.position(typed),)
        return True
    return False


def _typed(listed: ListedResource) -> Typed | None:
    code = listed.values["definition"]
    return Typed(code, listed.values["type"]) if code else listed.suggested
