"""Every text or number column of a resource reaches every place where a user expects it."""

import csv
import io

import pytest
from sqlalchemy import Float, Integer, Text

from exchange.inventory.models import Resource
from exchange.inventory.plain_fields import OWNER_ONLY_FIELDS, PLAIN_FIELDS
from tests.clients import Api, signed_in
from tests.inventory.importing.builders import upload

# These are identifiers, or have rules and tests of their own.
NOT_PLAIN = {
    *("id", "owner_id", "definition_id", "leader_id", "version", "code", "type"),
    *("latitude", "longitude", "present_latitude", "present_longitude", "unit", "restock_level"),
}
COLUMNS = {
    column.name: column.type.python_type
    for column in Resource.__table__.c
    if isinstance(column.type, Text | Integer | Float) and column.name not in NOT_PLAIN
}


def values_from(first):
    """A distinct value for each column. Each text will do as an email address too."""
    return {
        name: f"{number}@example.org" if kind is str else number
        for number, (name, kind) in enumerate(COLUMNS.items(), first)
    }


OLD, NEW = values_from(701), values_from(801)


def missing_from(text, values):
    return [name for name, value in values.items() if str(value) not in text]


@pytest.fixture
def api(world):
    return Api(world.provider)


@pytest.fixture
def path(api):
    """The path of a resource that is both a person and a package, so that its page has every section."""
    return f"/resources/{api.post('/resources', code='R1', kind='personnel', is_package=True, **OLD)['id']}"


def test_every_declared_field_has_a_column():
    assert {field.name for field in PLAIN_FIELDS} <= COLUMNS.keys()


def test_the_api_the_page_and_the_form_show_every_column(world, api, path):
    browser = signed_in(world.provider)
    assert api.get(path).items() >= OLD.items()
    assert missing_from(browser.get(path).text, OLD) == []
    form = browser.get(f"{path}/edit").text
    assert [name for name in COLUMNS if f'name="{name}"' not in form] == []
    assert missing_from(form, OLD) == []


def test_a_partner_sees_every_column_except_those_that_are_the_owners_alone(world, path):
    private = [name for name in COLUMNS if name in OWNER_ONLY_FIELDS]
    seen = Api(world.partner).get(path)
    assert [name for name in COLUMNS if name not in seen] == private
    assert missing_from(signed_in(world.partner).get(path).text, OLD) == private


def test_the_history_quotes_every_column_that_is_not_the_owners_alone(api, path):
    api.patch(path, **NEW)
    note = api.get(f"{path}/history")["items"][-1]["note"]
    assert missing_from(note, NEW) == [name for name in COLUMNS if name in OWNER_ONLY_FIELDS]


def test_every_column_is_exported_previewed_and_imported(api, path):
    (row,) = csv.DictReader(io.StringIO(api.send("GET", "/exports/resources.csv").data.decode("utf-8-sig")))
    assert {name: row.get(name) for name in COLUMNS} == {name: str(value) for name, value in OLD.items()}
    started = upload(api, f"id,definition,{','.join(NEW)}\nR1,,{','.join(map(str, NEW.values()))}\n")
    previewed = {change["column"]: change["after"] for change in started["changes"]}
    assert previewed == {name: str(value) for name, value in NEW.items()}
    api.post(f"/imports/{started['id']}/confirm")
    assert api.get(path).items() >= NEW.items()
