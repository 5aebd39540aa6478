"""From an empty exchange and a city's real fleet list to a paid claim, through the pages alone."""

from tests.browser.steps import click, fill, pick, sees
from tests.processes import printed

PASSWORD = "correct horse battery"


def test_a_fleet_spreadsheet_becomes_a_paid_claim(processes, new_page, shared):
    server = processes.serve(workers=1)
    admin = new_page(server.url)
    set_up(admin, printed(server, r"one-time link: (\S+)"))
    owner = join(admin, new_page(server.url), "City of Seattle", "SEA", "Seattle")
    county = join(admin, new_page(server.url), "Pierce County", "WA-053", "Tacoma")

    share_engines(owner, shared / "data/inventories/seattle_active_fleet_2015.csv")
    order = order_five_engines(county)
    offer_four(owner, order)
    county.goto(order)
    for _ in range(4):
        click(county, "Accept")
    sees(county, "Gap1")
    sees(county, "In the shop")

    click(county, "M-1")
    mission = county.url
    for page, step in [(owner, "Depart"), (county, "Check in"), (county, "Release"), (owner, "Arrive home")]:
        page.goto(mission)
        click(page, step)
        click(page, step)
    claim_and_pay(owner, county)


def set_up(page, link):
    page.goto(link)
    fill(page, email="admin@example.org", your_name="Admin", password=PASSWORD)
    fill(page, name="Washington", state_code="WA", code="WA")
    click(page, "Set up")
    page.goto("/agreements/new")
    fill(page, name="Statewide mutual aid", code="WAMAS", scope="statewide")
    pick(page, "Members", "Washington")
    click(page, "Add")
    sees(page, "Added Statewide mutual aid")


def join(admin, page, name, code, place):
    admin.goto("/organizations/new")
    fill(admin, name=name, code=code, place=place)
    click(admin, "Add")
    admin.goto("/members/invite")
    fill(admin, email=f"{code}@example.org")
    pick(admin, "Organization", name)
    for role in ("manager", "authorizer", "finance"):
        admin.check(f"[name=roles][value={role}]")
    click(admin, "Make the link")
    page.goto(admin.get_by_label("Invitation link").input_value())
    fill(page, your_name=f"{place} manager", password=PASSWORD)
    click(page, "Join")
    return page


def share_engines(page, file):
    click(page, "Import")
    page.set_input_files("[name=file]", file)
    click(page, "Check the file")
    page.get_by_role("group", name="FIRE PUMPER 47 rows").get_by_label("Type").select_option("1")
    click(page, "Confirm the import")
    sees(page, "Added 4,004 resources")
    page.goto("/resources?q=pumper")
    sees(page, "Engine – Fire (Pumper), Type 1")


def order_five_engines(page):
    click(page, "Open an incident")
    fill(page, name="Port fire")
    click(page, "Open")
    click(page, "Order resources")
    pick(page, "What you need", "Pumper")
    fill(page, lines__0__type=1, lines__0__quantity=5)
    click(page, "Place the order")
    sees(page, "Earliest arrival")
    click(page, "Ask the owners")
    sees(page, "Sent 5 requests")
    return page.url


def offer_four(page, order):
    page.goto(order)
    click(page, "Decline")
    fill(page, reason="In the shop")
    click(page, "Decline")
    for _ in range(4):
        page.goto(order)
        click(page, "Offer")


def claim_and_pay(owner, county):
    click(owner, "Add a cost")
    fill(owner, description="Driver", quantity="8", rate="31.25", fringe_percent="28.5")
    click(owner, "Add")
    click(owner, "Continue to the claim")
    click(owner, "Submit")
    county.goto(owner.url)
    click(county, "Approve")
    click(county, "Record a payment")
    fill(county, reference="Check 1001")
    click(county, "Record")
    owner.reload()
    for page in (owner, county):
        sees(page, "Paid$321.25")
    assert owner.locator(".timeline").inner_text() == county.locator(".timeline").inner_text()
