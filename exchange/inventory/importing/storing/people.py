"""Keeping a person's own details out of the columns that partners see."""

from exchange.inventory.importing.listing.listed import ListedResource
from exchange.inventory.importing.listing.reading import private_code
from exchange.inventory.importing.listing.recognition import PERSONAL_NAME
from exchange.typing.catalogue import CatalogueEntry, normalize_name


def shield_roster_row(listed: ListedResource) -> None:
    """In a roster, the name, phone, email and address are all the person's own."""
    values = listed.values
    if name := values.pop("name", None):
        values["full_name"] = values["full_name"] or name
        values["id"] = values["id"] or private_code(name)
    for shared, personal in (("contact_phone", "personal_phone"), ("contact_email", "personal_email")):
        if shared in values and personal not in values:
            values[personal] = values.pop(shared)
    if values["address"]:
        listed.attributes["Home address"] = values.pop("home_location")


def shield_name(listed: ListedResource, position: CatalogueEntry) -> None:
    """In any file, a name like "Ann Lee" on a position is the person's own; "Paramedic 4" is a label."""
    values = listed.values
    name = values["name"]
    if "full_name" in values or not (name and values["id"] and PERSONAL_NAME.fullmatch(name)):
        return
    if not set(normalize_name(name).split()) & set(
        normalize_name(" ".join((position.name, *position.aliases))).split()
    ):
        values["full_name"] = values.pop("name")
