import io
from datetime import timedelta
from urllib.parse import urlsplit

import pytest

from exchange.core import clock, events
from exchange.core.attachments import LARGEST_ATTACHMENT
from exchange.missions.crew.models import DayLog
from exchange.missions.t_card_board.models import Card
from tests.builders import a_mission
from tests.clients import Api, signed_in
from tests.missions.builders import PNG, iso, refusal


class Phone:
    def __init__(self, app, mission):
        self.office, self.client = Api(mission.provider), app.test_client()
        self.path = urlsplit(self.office.post(f"/missions/{mission.id}/crew-link")["url"]).path

    def send(self, kind, key, /, **fields):
        headers = {"Accept": "application/json"}
        return self.client.post(f"{self.path}/{kind}", data={"key": key, **fields}, headers=headers)


def test_opening_a_link_changes_nothing_and_a_revoked_one_opens_nothing(app, world):
    mission = a_mission(world)
    phone = Phone(app, mission)
    before = len(events.timeline(mission))
    assert mission.resource.name in phone.client.get(phone.path).text
    assert (len(events.timeline(mission)), mission.state) == (before, "committed")
    phone.office.post(f"/missions/{mission.id}/crew-link/revoke")
    assert phone.client.get(phone.path).status_code == phone.send("depart", "a").status_code == 404


@pytest.mark.both_databases
def test_an_entry_sent_late_and_twice_counts_once_at_its_true_time(app, world):
    mission = a_mission(world)
    phone, wrong_clock = Phone(app, mission), {"noted_at": iso(46), "sent_at": iso(48)}
    assert [phone.send("depart", "a", **wrong_clock).json for _ in range(2)] == [{"taken": True}] * 2
    assert abs(clock.now() - timedelta(hours=2) - mission.departed_at) < timedelta(minutes=1)
    assert [event.kind for event in events.timeline(mission)].count("mission.depart") == 1


def test_a_refused_entry_says_why_and_can_be_sent_again(app, world):
    mission = a_mission(world, "checked_in")
    phone = Phone(app, mission)
    assert "why it is out of service" in phone.send("status", "a", duty="out_of_service").json["problem"]
    assert phone.send("status", "a", duty="out_of_service", outage="rest").status_code == 200
    assert Card.of(mission).status == "Out of service (rest)"


def test_an_old_position_never_displaces_a_newer_one(app, world):
    mission = a_mission(world)
    phone = Phone(app, mission)
    phone.send("depart", "a", at=iso(-3))
    phone.send("position", "b", latitude="35", longitude="-78", at=iso(-1))
    assert phone.send("position", "c", latitude="36", longitude="-79", at=iso(-2)).status_code == 200
    assert Card.of(mission).latitude == 35


def test_a_day_reported_again_replaces_its_figures(app, world):
    mission = a_mission(world, "checked_in")
    phone, path, day = Phone(app, mission), f"/missions/{mission.id}", clock.today(mission.timezone)
    phone.office.post(f"{path}/roster", people=[{"name": "Ada Example"}])
    phone.send("hours", "a", day=day.isoformat(), hours="17", equipment_hours="6", miles="40")
    phone.send("hours", "b", day=day.isoformat(), hours="12.5")
    assert [log.figures for log in DayLog.of(mission)] == ["12.5 h", "6 h, 40 mi"]
    assert "while it was away" in refusal(phone.office, f"{path}/hours", day="2020-01-01", hours="8")[1]


def test_a_receipt_is_a_safe_download_for_the_parties_alone(app, world):
    mission, other = a_mission(world, "en_route"), a_mission(world)
    phone, facts = (
        Phone(app, mission),
        {"kind": "fuel", "amount": "80.10", "day": clock.today(mission.timezone)},
    )
    too_large = io.BytesIO(PNG + bytes(LARGEST_ATTACHMENT))
    assert "10 MB" in phone.send("receipt", "a", file=(too_large, "a.png"), **facts).json["problem"]
    phone.send("receipt", "b", file=(io.BytesIO(b"<script>1</script>"), "a.html"), **facts)
    (receipt,) = phone.office.get(f"/missions/{mission.id}/receipts")["items"]
    file = f"attachments/{receipt['attachment']['id']}"
    reply = signed_in(world.requester).get(f"/missions/{mission.id}/{file}")
    assert reply.mimetype == "application/octet-stream"
    assert reply.headers["Content-Disposition"].startswith("attachment")
    assert Api(world.partner).send("GET", f"/missions/{mission.id}/{file}").status_code == 404
    assert phone.office.send("GET", f"/missions/{other.id}/{file}").status_code == 404


def test_the_link_is_shown_with_a_qr_code_and_works_without_a_script(app, world):
    mission = a_mission(world)
    assert "QR code" in signed_in(world.provider).submit(f"/missions/{mission.id}/crew-link").text
    phone = Phone(app, mission)
    assert "Sent." in phone.client.post(f"{phone.path}/depart", data={"key": "a"}, follow_redirects=True).text


def test_a_crew_with_no_names_reports_its_hours_with_its_unit(world):
    mission, office = a_mission(world, "checked_in"), Api(world.provider)
    path, day = f"/missions/{mission.id}/hours", str(clock.today(mission.timezone))
    assert "name the roster first" in refusal(office, path, day=day, hours="9", equipment_hours="4")[1]
    office.post(path, day=day, hours="9", miles="30")
    assert [(log.entry, log.hours, log.miles) for log in DayLog.of(mission)] == [(None, 9, 30)]
    assert {one["hours_worked"] for one in office.get(f"/missions/{mission.id}/timesheet")["items"]} == {"9"}
