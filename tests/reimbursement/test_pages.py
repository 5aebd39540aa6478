import io
import re

from exchange.reimbursement.costs import pages as cost_pages
from exchange.reimbursement.costs.recording import drafted_costs
from exchange.reimbursement.costs.timesheets import timesheet_of
from tests.clients import signed_in
from tests.reimbursement.builders import a_claim, a_cost, a_pay_rate, a_trip, draft_of


def fields_of(page):
    """What a browser would send back from the timesheet's grid, untouched."""
    return dict(re.findall(r'name="(entries\.[^"]+(?<!furnished))" value="([^"]*)"', page))


def test_a_provider_edits_the_grid_confirms_and_answers_a_query(world):
    a_pay_rate(world.provider)
    mission, provider, payer = a_trip(world), signed_in(world.provider), signed_in(world.requester)
    sheet = f"/missions/{mission.id}/timesheet"
    grid = fields_of(provider.get(sheet).text)
    assert "is not a number" in provider.submit(sheet, grid | {"entries.0.hours_worked": "ten"}).text
    changes = {"entries.0.hours_worked": "10", "entries.0.meals_furnished": "lunch"}
    page = provider.submit(sheet, grid | changes).text
    assert "40 h × $31.25" in page
    assert "$19.00 for lunch furnished" in page
    provider.submit(
        f"/missions/{mission.id}/costs/drafted", {"ids": [one.id for one in drafted_costs(mission)]}
    )
    assert "Confirmed 5 Oct 2026" in payer.submit(f"{sheet}/confirm", {"date": "2026-10-05"}).text

    claim = draft_of(mission)
    path, line = f"/claims/{claim.id}", claim.costs[0].id
    provider.submit(f"{path}/submit")
    assert "Give the provider a reason" in payer.submit(f"{path}/lines/{line}", {"verdict": "query"}).text
    queried = payer.submit(f"{path}/lines/{line}", {"verdict": "query", "reason": "Which engine?"})
    assert "when you choose Send back" in queried.text
    payer.submit(f"{path}/dispute")
    assert "Which engine?" in provider.get(f"{path}/answer").text
    provider.submit(f"{path}/answer", {"lines.0.cost_id": line, "lines.0.reason": "The first"})
    assert "Approved $" in payer.submit(f"{path}/approve").text


def test_a_long_timesheet_is_edited_a_day_at_a_time(world, monkeypatch):
    monkeypatch.setattr(cost_pages, "TIMESHEET_ROWS_SHOWN", 5)
    mission, provider = a_trip(world), signed_in(world.provider)
    path = f"/missions/{mission.id}/timesheet?day=2026-10-06"
    grid = fields_of(provider.get(path).text)
    assert [value for name, value in grid.items() if name.endswith(".date")] == ["2026-10-06"] * 2
    saved = provider.submit(path, grid | {"entries.1.hours_worked": "7.5"})
    assert fields_of(saved.text) == grid | {"entries.1.hours_worked": "7.5"}
    assert [entry.hours_worked for entry in timesheet_of(mission) if entry.equipment] == [12, 7.5, 12]


def test_a_provider_states_a_work_period_and_the_requester_sees_it(world):
    mission, provider = a_trip(world), signed_in(world.provider)
    path = f"/missions/{mission.id}/work-periods"
    grid = dict(re.findall(r'name="(people\.[^"]+)" value="([^"]*)"', provider.get(path).text))
    assert "more hours than" in provider.submit(path, grid | {"people.0.hours_before": "37"}).text
    provider.submit(path, grid | {"people.0.hours_before": "37", "people.0.starts_on": "2026-10-01"})
    assert ">37<" in signed_in(world.requester).get(f"/missions/{mission.id}/timesheet").text


def test_a_payer_imports_a_remittance_and_reads_its_books(world):
    claim, payer = a_claim(world, "100"), signed_in(world.requester)
    file = (
        io.BytesIO(b"Date,Reference,Amount,Claim\n2026-11-20,77,60.00,C-%d\n2026-11-20,78,5,\n" % claim.id),
        "paid.csv",
    )
    preview = payer.submit("/finance-files/new/payments_made", {"file": file})
    assert "1 payment of $60.00 matched, and 1 left over" in preview.text
    assert "Not imported yet" in payer.get("/payments").text
    assert "Left over" in payer.submit(f"{preview.request.path}/confirm").text
    for path, words in {
        "/payments": "matched, and 1 left over",
        "/balances": "$40.00",
        f"/statements/{world.provider.id}": "New Hanover County owes Wake County $40.00",
        f"/payments/to/{world.provider.id}": "$40.00 outstanding",
        f"/incidents/{claim.incident_id}/costs": "<polyline",
        f"/incidents/{claim.incident_id}/fema-estimate": "$75.00",
        "/rates": "You have no pay rates",
    }.items():
        assert words in payer.get(path).text, path


def test_an_admin_starts_an_agreements_terms_from_a_preset(world):
    admin, path = signed_in(world.state), f"/agreements/{world.agreement.id}/terms"
    assert 'value="12"' in admin.get(f"{path}?preset=statewide").text.partition('name="free_hours"')[2][:120]
    terms = {"paid": "on", "free_hours": "8", "free_hours_rule": "deductible", "repayable": ["personnel"]}
    assert "needs its percentage" in admin.submit(path, terms | {"admin_rule": "flat"}).text
    assert "The first 8 hours are free." in admin.submit(path, terms).text


def test_work_with_no_rate_is_named_with_its_days_until_the_provider_adds_it(world):
    mission, provider = a_trip(world), signed_in(world.provider)
    missing, claim = f"Crew of {mission.resource} (5 Oct 2026 to 7 Oct 2026)", draft_of(mission)
    assert missing in provider.get(f"/missions/{mission.id}/costs").text
    a_cost(mission, "20", "fuel")
    assert missing in provider.get(f"/claims/{claim.id}").text
    a_cost(mission, "30", "labor", 12)
    assert missing not in provider.get(f"/claims/{claim.id}").text


def test_the_link_to_a_draft_that_was_combined_leads_to_the_claim_that_took_it(world):
    first = a_trip(world)
    second = a_trip(world, incident=first.incident)
    kept, merged, provider = draft_of(first), draft_of(second), signed_in(world.provider)
    provider.submit(f"/missions/{first.id}/claim", {"ids": [second.id]})
    assert provider.get(f"/claims/{merged.id}").location == f"/claims/{kept.id}"
    assert signed_in(world.requester).get(f"/claims/{merged.id}").status_code == 404
