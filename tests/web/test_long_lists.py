"""Pages bound what they list, and give a way to reach the rest."""

import html
import re
from datetime import timedelta
from decimal import Decimal

import pytest

from exchange.command.organization import actions as chart_actions
from exchange.command.planning import actions as plan_actions
from exchange.core import clock, events
from exchange.notifications.audit import pages as audit_pages
from exchange.reimbursement.reports import pages as report_pages
from exchange.ui.tables import PAGE_ROWS
from exchange.ui.timelines import EVENTS_SHOWN
from tests.builders import a_line, a_resource, acting, an_incident, an_offer
from tests.clients import Api, signed_in
from tests.command.builders import Plan
from tests.reimbursement.builders import a_claim


def follow(browser, path, page, words):
    link = re.search(rf'<a href="(\?[^"]*)"[^>]*>[^<]*{words}', page)[1]
    return browser.get(path + html.unescape(link)).text


def test_a_long_timeline_shows_its_end_and_leads_to_the_rest(world):
    incident, browser = an_incident(world.requester), signed_in(world.requester)
    for number in range(EVENTS_SHOWN + 4):
        at = clock.now() + timedelta(seconds=number)
        events.record(incident, "note", acting(world.requester), f"Entry {number}.", at=at)
    path = f"/incidents/{incident.id}"

    def entries(page):
        return [int(one) for one in re.findall(r"Entry (\d+)\.", page)]

    latest = browser.get(path).text
    assert entries(latest) == list(range(4, EVENTS_SHOWN + 4))
    earlier = follow(browser, path, latest, "5 earlier events")
    assert entries(earlier) == [0, 1, 2, 3]
    assert entries(follow(browser, path, earlier, f"{EVENTS_SHOWN} later events")) == entries(latest)
    for odd, same_as in (("9" * 30, earlier), ("-1", latest), ("x", latest), ("all", latest)):
        assert entries(browser.get(f"{path}?events={odd}").text) == entries(same_as)


def test_many_offers_come_by_the_page_or_all_at_once_and_a_partner_sees_only_its_own(world):
    line = a_line(world.requester, quantity=PAGE_ROWS + 2)
    ids = [an_offer(line, a_resource(world.provider)).id for _ in range(PAGE_ROWS + 1)]
    ids.append(an_offer(line, a_resource(world.partner, name="Partner's engine")).id)
    browser, path = signed_in(world.requester), f"/orders/{line.order_id}"

    def ticked(page):
        return [int(one) for one in re.findall(r'name="offer_ids" value="(\d+)"[^>]*checked', page)]

    first = browser.get(path).text
    assert ticked(first) == ids[:PAGE_ROWS]
    assert ticked(follow(browser, path, first, "Next")) == ids[PAGE_ROWS:]
    assert ticked(follow(browser, path, first, "Show all")) == ids
    theirs = signed_in(world.partner).get(f"{path}?offers=all").text
    assert set(re.findall(r'href="/offers/(\d+)', theirs)) == {str(ids[-1])}
    assert "Unit " not in theirs


def test_a_form_pages_its_long_table_but_the_api_gives_it_whole(world):
    plan = Plan(world)
    numbers = [a_line(world.requester, plan.incident).number for _ in range(PAGE_ROWS + 1)]
    browser, path = signed_in(world.requester), f"{plan.at}/forms/ics-201"
    first = browser.get(path).text
    assert re.findall(r">(R-\d+\.1)<", first) == numbers[:-1]
    assert re.findall(r">(R-\d+\.1)<", follow(browser, path, first, "Next")) == numbers[-1:]
    assert [row["name"] for row in plan.api.get(path)["resources"]] == numbers
    incident = browser.get(plan.at).text
    assert re.findall(r">(R-\d+\.1)<", incident) == numbers[:-21:-1]
    assert "All orders" in incident


def test_people_beyond_the_list_are_found_by_search_and_the_holder_stays_on_it(world, monkeypatch):
    monkeypatch.setattr(chart_actions, "_MOST_LISTED", 2)
    plan, browser = Plan(world), signed_in(world.requester)
    plan.unit(crew=["Ann Ash", "Bo Birch", "Zed Yew"])
    path = f"/positions/{plan.a}/fill"
    page = browser.get(path).text
    assert "Bo Birch" in page
    assert "Zed Yew" not in page
    assert "Find others" in page
    found = browser.get(f"{path}?q=yew+wake").text
    assert "Bo Birch" not in found
    key = re.search(r'value="(roster-\d+)"[^>]*>Zed Yew', found)[1]
    browser.submit(f"{path}?q=yew", {"person": key})
    assert re.search(rf'value="{key}"\s+selected', browser.get(path).text)
    assert "Pat Chief" in browser.get(f"{path}?q=nobody").text


def test_units_beyond_the_list_are_found_by_search(world, monkeypatch):
    monkeypatch.setattr(plan_actions, "_MOST_LISTED", 1)
    plan, browser = Plan(world), signed_in(world.requester)
    first, second = (f"{plan.unit().resource.name}," for _ in range(2))
    path = f"{plan.period}/postings"
    page = browser.get(path).text
    assert first in page
    assert second not in page
    assert second in browser.get(path, query_string={"q": second}).text
    nothing = browser.submit(f"{path}?q=nobody", {"position_id": plan.a})
    assert "Choose at least one unit" in nothing.text


@pytest.mark.parametrize(("most", "is_inline"), [(2, True), (1, False)])
def test_a_big_incidents_totals_follow_its_page(world, monkeypatch, most, is_inline):
    monkeypatch.setattr(report_pages, "MISSIONS_PRICED_AT_ONCE", most)
    incident, browser = an_incident(world.requester), signed_in(world.requester)
    for amount in ("100.00", "23.45"):
        a_claim(world, amount, incident=incident)
    path = f"/incidents/{incident.id}"
    to_date = f"${Decimal(Api(world.requester).get(f'{path}/costs')['to_date']):,}"
    page = browser.get(path).text
    assert (to_date in page) is is_inline
    assert (f'id="cost-totals" data-taken-from="{path}/costs"' in page) is not is_inline
    assert to_date in browser.get(f"{path}/costs").text.partition('id="cost-totals"')[2]


def test_the_audit_check_starts_with_the_newest_entries_and_goes_further_when_asked(world, monkeypatch):
    monkeypatch.setattr(audit_pages, "CHECKED_AT_FIRST", 2)
    browser = signed_in(world.state)
    first = browser.get("/audit/check").text
    assert "The newest 2 entries match" in first
    assert "Check further back" in first
    assert "Every entry matches" in browser.get("/audit/check?further=1").text
