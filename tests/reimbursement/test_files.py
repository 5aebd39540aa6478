import datetime as dt
import io

import pytest
from python_calamine import CalamineWorkbook

from exchange.reimbursement.costs.recording import drafted_costs
from exchange.reimbursement.models import FileKind
from exchange.sheets import parsing
from exchange.sheets.writing import write_xlsx
from tests.builders import an_incident
from tests.clients import Api
from tests.locks import watch_lock
from tests.reimbursement.builders import a_claim, a_trip, errors_in, upload

PER_DIEM = [
    ["", "FY2027 Per Diem Rates"],
    [
        "ID",
        "STATE",
        "DESTINATION",
        "COUNTY/LOCATION DEFINED",
        "SEASON BEGIN",
        "SEASON END",
        "FY27 Lodging Rate",
        "FY27 M&IE",
    ],
    ["", "", "Standard rate for everywhere else", "", "", "", 113, 68],
    [
        1,
        "NC",
        "Port Example",
        "New Hanover / Pender less the city of Surf",
        "October 1",
        "February 28",
        150,
        80,
    ],
    [
        1,
        "NC",
        "Port Example",
        "New Hanover / Pender less the city of Surf",
        "March 1",
        "September 30",
        190,
        80,
    ],
]


def confirm(api, preview):
    return api.post(f"/finance-files/{preview['id']}/confirm")


def rate_of(mission, kind):
    return next(item["rate"] for item in mission.offer.estimate_items if item["kind"] == kind)


def test_a_states_per_diem_file_prices_its_counties_offers_by_place_and_season(world):
    state = Api(world.state)
    confirm(state, upload(state, "gsa_per_diem", write_xlsx({"Master": PER_DIEM}), "rates.xlsx"))
    assert rate_of(a_trip(world), "lodging") == "150"


@pytest.mark.parametrize(
    ("place", "lodging"), [("Burgaw", "150"), ("Pender County", "150"), ("Boone", "113")]
)
def test_per_diem_follows_the_incident_and_not_its_requester(world, place, lodging):
    state = Api(world.state)
    confirm(state, upload(state, "gsa_per_diem", write_xlsx({"Master": PER_DIEM}), "rates.xlsx"))
    assert rate_of(a_trip(world, incident=an_incident(world.requester, place=place)), "lodging") == lodging


def test_a_newer_fema_schedule_replaces_the_standard_rate_once_it_is_confirmed(world):
    provider = Api(world.provider)
    preview = upload(
        provider, "fema_equipment", "Cost Code,Equipment,Unit,2026 Rate\n8680,Engine,Hour,$170.10\n"
    )
    assert provider.get("/rates")["items"] == Api(world.requester).get("/finance-files")["items"] == []
    assert [one["filename"] for one in provider.get("/finance-files")["items"]] == ["file.csv"]
    confirm(provider, preview)
    assert rate_of(a_trip(world), "equipment") == "170.10"
    assert provider.send("POST", f"/finance-files/{preview['id']}/confirm").status_code == 409


def test_femas_and_gsas_files_are_read_as_published(world, shared):
    provider, folder = Api(world.provider), shared / "data/rates"
    fema = upload(
        provider, "fema_equipment", (folder / "fema_equipment_rates_2025.csv").read_bytes(), "2025.csv"
    )
    gsa = upload(
        provider, "gsa_per_diem", (folder / "FY2026_PerDiemMasterRatesFile.xlsx").read_bytes(), "g.xlsx"
    )
    assert (fema["count"], errors_in(fema), errors_in(gsa)) == (465, [], [])
    confirm(provider, gsa)
    for place, rates in {
        "Hanover+NC": ["147", "110", "147"],
        "George+MD": ["275", "196", "276", "183", "275"],
    }.items():
        assert [one["rate"] for one in provider.get(f"/rates?kind=lodging&q={place}")["items"]] == rates


def test_an_ambiguous_date_or_amount_is_asked_about_and_nothing_is_saved_until_it_is_answered(world):
    provider = Api(world.provider)
    preview = upload(
        provider,
        "rates",
        'Position,Hourly rate,Effective\nCaptain,"41,50",03/04/2026\nDriver,30.25,03/04/2026\n',
    )
    assert {one["column"] for one in preview["problems"] if one["severity"] == "error"} == {
        "rate",
        "starts_on",
    }
    assert provider.send("POST", f"/finance-files/{preview['id']}/confirm").status_code == 422
    preview = upload(provider, "rates", "Position;Hourly rate;Effective\nCaptain;1234,56;03/04/2026\n")
    provider.put(f"/finance-files/{preview['id']}/choices", date_order="day_first")
    confirm(provider, preview)
    assert [(one["rate"], one["starts_on"]) for one in provider.get("/rates")["items"]] == [
        ("1234.56", "2026-04-03")
    ]


def test_payroll_hours_are_priced_at_the_agreed_rate_for_each_position(world):
    provider = Api(world.provider)
    confirm(provider, upload(provider, "rates", "Position,Rate\nCaptain,40\n", starts_on="2026-01-01"))
    mission = a_trip(world)
    hours = "Employee,Job title,Work date,Time in,Time out\nPat Example,Captain,2026-10-05,19:00,07:00\n"
    confirm(provider, upload(provider, "timesheet", hours, mission_id=mission.id))
    labor = [(cost.date.day, cost.amount) for cost in drafted_costs(mission) if cost.kind == "labor"]
    assert labor == [(5, 200), (6, 280)]
    names = {entry["name"] for entry in provider.get(f"/missions/{mission.id}/timesheet")["items"]}
    assert names == {"Pat Example", mission.resource.name}


@pytest.mark.parametrize(
    ("kind", "side"), [("payments_made", "requester"), ("payments_received", "provider")]
)
def test_payments_are_matched_by_claim_or_amount_and_the_rest_are_listed(world, kind, side):
    first, second, alone, *twins = (a_claim(world, amount) for amount in ("100", "200", "75.50", "40", "40"))
    rows = f"""Date,Check number,Amount,Memo
2026-11-20,501,299.99,Claims {first.number} and {second.number}
2026-11-20,502,$75.50,
2026-11-20,503,40.00,
2026-11-20,504,41.00,{twins[0].number}
2026-11-20,505,(12.00),Bank fee
"""
    api = Api(getattr(world, side))
    left_over = [row[-1] for row in confirm(api, upload(api, kind, rows))["left_over"]]
    assert [str(claim.outstanding) for claim in (first, second, alone, *twins)] == [
        "0.00",
        "0.01",
        "0.00",
        "40.00",
        "40.00",
    ]
    assert [reason.split()[:3] for reason in left_over] == [
        ["It", "could", "be"],
        ["More", "than", "the"],
        ["Not", "a", "payment:"],
    ]
    again = upload(api, kind, rows)
    assert (again["count"], again["left_over"][0][-1]) == (
        0,
        f"This reference is already recorded, on {first.number}.",
    )


def warnings_in(preview):
    return [one["message"] for one in preview["problems"] if one["severity"] == "warning"]


def column(preview, heading, rows="rows"):
    return [row[preview["headings"].index(heading)] for row in preview[rows]]


def test_each_blank_template_is_read_back_once_it_is_filled_in(world):
    claim, day = a_claim(world, "100"), dt.date(2026, 10, 5)
    payment = {"date": day, "amount": 10, "reference": "7", "claim": claim.number}
    filled = {
        "rates": {"rate": 30},
        "fema_equipment": {"cost_code": "8680", "unit": "hour", "rate": 170},
        "gsa_per_diem": {"destination": "Standard rate", "lodging": 113, "meals": 68},
        "timesheet": {"name": "Pat Example", "date": day, "hours_worked": 8},
        "payments_made": payment,
        "payments_received": payment,
    }
    for kind in FileKind:
        api = Api(world.requester if kind == "payments_made" else world.provider)
        blank = api.send("GET", f"/finance-file-templates/{kind}.xlsx").data
        (header,) = CalamineWorkbook.from_filelike(io.BytesIO(blank)).get_sheet_by_index(0).to_python()
        content = write_xlsx({kind: [header, [*map(filled[kind].get, header)]]})
        preview = upload(api, kind, content, "a.xlsx", mission_id=claim.mission_id, starts_on="2026-10-01")
        assert (preview["problems"], bool(preview["rows"])) == ([], True), kind


def test_a_workbooks_percentage_is_read_as_shown_and_a_bare_fraction_is_asked_about(world):
    def read(content):
        return upload(Api(world.provider), "rates", content, starts_on="2026-01-01")

    header = ["Position", "Rate", "Fringe"]
    preview = read(write_xlsx({"Pay": [header, ["Captain", 40, 0.285], ["Cadet", 15, 0]]}))
    assert (column(preview, "Fringe %"), len(warnings_in(preview))) == (["28.5", "0"], 1)
    assert errors_in(read("Position,Rate,Fringe\nCaptain,40,0.285\nCadet,15,0.5%\n")) == [
        ([2], "Is “0.285” 28.5% or 0.285%? Write it with its % sign.")
    ]


@pytest.mark.parametrize(
    ("title", "name", "starts"),
    [
        ("Exported in 2016", "fema 2025.csv", ["1 Jan 2025"]),
        ("Schedule of rates, 2023", "export 2025.csv", ["1 Jan 2023"]),
        ("Rates saved on 3/4/2024", "export 2026-09-28.csv", []),
    ],
)
def test_a_schedules_year_is_never_the_day_on_which_it_was_saved(world, title, name, starts):
    preview = upload(
        Api(world.provider), "fema_equipment", f"{title}\nCode,Unit,Rate\n8680.0,Hour,170\n", name
    )
    assert (column(preview, "From"), column(preview, "For")) == (starts, ["8680"] * len(starts))


@pytest.mark.parametrize("season", ["March 1,May 31", "1-Mar,31-May", "2024-03-01,5/31/2024", "Mar 1,MAY 31"])
def test_a_season_is_read_however_a_spreadsheet_rewrote_it(world, season):
    header = "State,Destination,Season begin,Season end,FY27 Lodging Rate,FY27 M&IE"
    rows = f"{header}\nN.C.,Saint Pauls,{season},150,80\n"
    preview = upload(Api(world.state), "gsa_per_diem", rows)
    assert [column(preview, heading)[0] for heading in ("For", "From", "Until")] == [
        "St. Pauls, NC",
        "1 Mar 2027",
        "31 May 2027",
    ]


def test_payroll_is_read_with_minutes_and_with_names_either_way_round(world):
    provider, mission = Api(world.provider), a_trip(world)
    first = "Last name,First name,Date,Hours,Holiday\n"
    first += "Example,Pat,2026-10-05,8:20,\nExample,Pat,2026-10-05,1.6667,yes\n"
    preview = confirm(provider, upload(provider, "timesheet", first, mission_id=mission.id))
    assert preview["rows"] == [["5 Oct 2026", "Pat Example", "", "10.00", "", "Holiday"]]
    again = 'Employee,Date,Hours\n"EXAMPLE, PAT",2026-10-05,9\nSam Other,2026-10-05,9\n'
    preview = upload(provider, "timesheet", again, mission_id=mission.id)
    assert column(preview, "Name") == ["Pat Example", "Sam Other"]
    assert warnings_in(preview) == [
        "“Sam Other” is new to the timesheet, and is paid as well as those on it."
    ]


def test_money_going_the_other_way_or_voided_pays_no_claim(world):
    a_claim(world, "100")
    for api, kind, rows in [
        (Api(world.requester), "payments_made", "Debit,Credit\n2026-11-20,1,5,\n2026-11-20,2,,100"),
        (Api(world.requester), "payments_made", "Amount,Status\n2026-11-20,1,5,\n2026-11-20,2,100,Voided"),
        (
            Api(world.provider),
            "payments_received",
            "Amount,Type\n2026-11-20,1,5,\n2026-11-20,2,100,ACH_DEBIT",
        ),
    ]:
        preview = upload(api, kind, f"Date,Reference,{rows}\n")
        assert (preview["count"], preview["left_over"][1][-1][:13]) == (0, "Not a payment")


@pytest.mark.parametrize("spelling", ["000501", "501.0", "Check #501"])
def test_a_check_number_is_the_same_however_it_is_spelled(world, spelling):
    claim, payer = a_claim(world, "100"), Api(world.requester)
    payer.post(f"/claims/{claim.id}/payments", amount="40", date="2026-11-20", reference="501")
    preview = upload(
        payer, "payments_made", f"Date,Check,Amount,Claim\n2026-11-20,{spelling},40,{claim.id}.0\n"
    )
    assert column(preview, "Result", "left_over") == [
        f"This reference is already recorded, on {claim.number}."
    ]


def test_a_mapping_that_names_no_such_column_is_refused(world):
    provider = Api(world.provider)
    file = upload(provider, "rates", "Who,Wage\nCaptain,40\n")
    path = f"/finance-files/{file['id']}/choices"
    assert provider.send("PUT", path, {"columns": [{"heading": "Wage", "column": "wage"}]}).status_code == 422
    mapped = [{"heading": "Wage", "column": "rate"}, {"heading": "Who", "column": "code"}]
    assert column(provider.put(path, columns=mapped, starts_on="2026-01-01"), "Rate") == ["$40.00"]


def test_a_file_is_parsed_once_in_each_request_and_with_no_lock_held(world, monkeypatch):
    locked, state = watch_lock(monkeypatch, parsing, "read_sheet"), Api(world.state)
    preview = upload(state, "gsa_per_diem", write_xlsx({"Master": PER_DIEM}), "rates.xlsx")
    assert locked == [False]
    state.put(f"/finance-files/{preview['id']}/choices", date_order="month_first")
    assert confirm(state, preview)["confirmed_at"]
    assert locked == [False] * 4  # new choices are checked against the old ones
