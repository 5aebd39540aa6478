"""The heavy things that one user may do in a big disaster, each as requests to a running server."""

import io
import re
import time
import zipfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, NamedTuple

import requests

from benchmarks.importing import fleet_file
from tests.builders import ENGINE, hours_from_now

OWNERS_ASKED, IMPORTED_ROWS_PER_ORDER, SIGNING_IN, SIGN_INS_EACH, BOARD_SECONDS = 30, 50, 4, 10, 15

Act = Callable[[], str]


@dataclass(frozen=True)
class Site:
    """A running server, and the `keys` that the builder of its data left."""

    url: str
    pid: int
    keys: dict[str, Any]
    timeout: float

    @property
    def incident(self) -> str:
        return f"/incidents/{self.keys['incident_id']}"

    def browser(self, user: str) -> requests.Session:
        session = requests.Session()
        session.headers["Cookie"] = "; ".join(map("=".join, self.keys["cookies"][user].items()))
        return session

    def timed_page(self, browser: requests.Session, path: str) -> tuple[float, requests.Response | None]:
        started = time.perf_counter()
        try:
            reply = browser.get(self.url + path, timeout=self.timeout, allow_redirects=False)
        except requests.Timeout:
            reply = None
        return time.perf_counter() - started, reply

    def send(self, user: str, method: str, path: str, **options: Any) -> requests.Response:
        headers = {"Authorization": f"Bearer {self.keys['tokens'][user]}"}
        return requests.request(
            method, f"{self.url}/api/v1{path}", headers=headers, timeout=self.timeout, **options
        )

    def get(self, user: str, path: str) -> Any:
        return _json_of(self.send(user, "GET", path))

    def post(self, user: str, path: str, **body: Any) -> Any:
        return _json_of(self.send(user, "POST", path, json=body))

    def ids(self, user: str, path: str) -> list[int]:
        found = [0]
        while items := self.get(user, f"{path}&limit=200&after={found[-1]}")["items"]:
            found += (one["id"] for one in items)
        return found[1:]

    def wait_for(self, user: str, path: str, is_ready: Callable[[Any], bool]) -> Any:
        deadline = time.monotonic() + self.timeout
        while not is_ready(record := self.get(user, path)):
            if time.monotonic() > deadline:
                raise TimeoutError(path)
            time.sleep(0.5)
        return record


def ask_owners(site: Site) -> Act:
    window = {"needed_by": hours_from_now(12).isoformat(), "until": hours_from_now(84).isoformat()}
    lines = [{"definition": ENGINE, "type": 1, "quantity": OWNERS_ASKED, **window}]
    (line,) = site.post("requester", "/orders", incident_id=site.keys["incident_id"], lines=lines)["lines"]

    def act() -> str:
        owner_ids = site.keys["owner_ids"][:OWNERS_ASKED]
        asked = site.post("requester", f"/lines/{line['id']}/ask", owner_ids=owner_ids)
        return f"{OWNERS_ASKED} owners asked, for {asked['requested']} units"

    return act


def accept_offers(site: Site) -> Act:
    ids = site.ids("requester", f"/offers?line_id={site.keys['line_of_many_offers']}&state=offered")
    return lambda: f"{len(site.post('requester', '/offers/accept', offer_ids=ids)['items'])} offers accepted"


def plan_the_board(site: Site) -> Any:
    site.post("coordinator", "/board/plan")
    return site.wait_for("coordinator", "/board", lambda one: one["plan_id"] and not one["is_planning"])


def send_the_board(site: Site) -> Act:
    plan = plan_the_board(site)
    return lambda: (
        f"{site.post('coordinator', '/board/requests', plan_id=plan['plan_id'])['sent']} requests sent"
    )


def store_an_import(site: Site) -> Act:
    content = fleet_file(site.keys["orders"] * IMPORTED_ROWS_PER_ORDER, "csv", 1)
    upload = _json_of(site.send("provider", "POST", "/imports", files={"file": ("fleet.csv", content)}))
    path = f"/imports/{upload['id']}"
    site.wait_for("provider", path, lambda one: one["state"] == "checked")

    def act() -> str:
        site.post("provider", f"{path}/confirm")
        stored = site.wait_for("provider", path, lambda one: one["state"] != "importing")
        return f"{stored['added']:,} rows stored" if stored["state"] == "done" else "failed: not stored"

    return act


def sign_in(site: Site) -> Act:
    def once(_: int) -> None:
        with requests.Session() as browser:
            page = browser.get(f"{site.url}/sign-in", timeout=site.timeout).text
            form = {"csrf_token": re.search(r'name="csrf_token"[^>]* value="([^"]+)"', page)[1]}
            reply = browser.post(
                f"{site.url}/sign-in",
                form | site.keys["sign_in"],
                timeout=site.timeout,
                allow_redirects=False,
            )
            if not reply.is_redirect:
                raise requests.HTTPError(response=reply)

    def act() -> str:
        with ThreadPoolExecutor(SIGNING_IN) as pool:
            return (
                f"{len([*pool.map(once, range(SIGNING_IN * SIGN_INS_EACH))])} sign-ins, {SIGNING_IN} at once"
            )

    return act


def watch_the_board(site: Site) -> Act:
    first = plan_the_board(site)["planned_at"]

    def act() -> str:
        browser, plans, until = site.browser("coordinator"), set(), time.monotonic() + BOARD_SECONDS
        while time.monotonic() < until:
            (page := browser.get(f"{site.url}/board", timeout=site.timeout)).raise_for_status()
            board = site.get("coordinator", "/board")
            plans.add(board["planned_at"])
            if re.search("data-(due|stale)", page.text):  # as the script does, now and in the release
                site.post("coordinator", "/board/plan")
            time.sleep(2)
        return f"{len(plans - {first})} new plans"

    return act


def print_forms(site: Site) -> Act:
    page = site.browser("requester").get(f"{site.url}{site.incident}/forms", timeout=site.timeout).text
    parts = re.findall(r'href="([^"]+/ics-21[19]\.pdf[^"]*)"', page)

    def act() -> str:
        deadline = time.monotonic() + site.timeout
        for path in parts:
            site.send("requester", "GET", path).raise_for_status()
            if time.monotonic() > deadline and path != parts[-1]:
                raise TimeoutError(path)
        return f"{len(parts)} parts of the ICS 211 and 219"

    return act


def upload_workbooks(site: Site) -> Act:
    """Small files that describe vast sheets. Each may be read or refused, but the server must not fail."""
    head = '<row r="1"><c r="A1" t="s"><v>0</v></c></row><row r="2"><c r="A2" t="s"><v>0</v></c></row>'
    stray = head + '<row r="500000"><c r="BG500000" t="s"><v>0</v></c></row>'
    cells = '<c t="s"><v>1</v></c>' * 10
    repeated = head + "".join(f'<row r="{row}">{cells}</row>' for row in range(3, 8003))
    workbooks = [_workbook([stray]), _workbook([stray] * 8), _workbook([repeated])]

    def upload(content: bytes) -> str:
        reply = site.send("provider", "POST", "/imports", files={"file": ("fleet.xlsx", content)})
        if 400 <= reply.status_code < 500:
            return f"refused ({reply.status_code})"
        site.wait_for("provider", f"/imports/{_json_of(reply)['id']}", lambda one: one["state"] != "checking")
        return "checked"

    return lambda: ", ".join(map(upload, workbooks))


def _workbook(sheets: list[str]) -> bytes:
    """Write a workbook from each sheet's rows. Its shared strings are a short one and a very long one."""
    site = "http://schemas.openxmlformats.org"
    main, kinds = f'xmlns="{site}/spreadsheetml/2006/main"', f"{site}/officeDocument/2006/relationships"

    def links(targets: list[tuple[str, str]]) -> str:
        listed = "".join(
            f'<Relationship Id="r{at}" Type="{kinds}/{kind}" Target="{target}"/>'
            for at, (kind, target) in enumerate(targets, 1)
        )
        return f'<Relationships xmlns="{site}/package/2006/relationships">{listed}</Relationships>'

    paths = {at: f"worksheets/sheet{at}.xml" for at in range(1, len(sheets) + 1)}
    names = "".join(f'<sheet name="Sheet {at}" sheetId="{at}" r:id="r{at}"/>' for at in paths)
    targets = [*(("worksheet", path) for path in paths.values()), ("sharedStrings", "sharedStrings.xml")]
    files = {
        "[Content_Types].xml": f'<Types xmlns="{site}/package/2006/content-types"/>',
        "_rels/.rels": links([("officeDocument", "xl/workbook.xml")]),
        "xl/workbook.xml": f'<workbook {main} xmlns:r="{kinds}"><sheets>{names}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": links(targets),
        "xl/sharedStrings.xml": f"<sst {main}><si><t>Name</t></si><si><t>{'x' * 32_000}</t></si></sst>",
    }
    for path, rows in zip(paths.values(), sheets, strict=True):
        files[f"xl/{path}"] = f"<worksheet {main}><sheetData>{rows}</sheetData></worksheet>"
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def _json_of(reply: requests.Response) -> Any:
    reply.raise_for_status()
    return reply.json()


class HeavyAction(NamedTuple):
    """`prepare` does what is not timed, and returns the act, which says what it did."""

    prepare: Callable[[Site], Act]
    longest_wait: float = 1
    frees_memory: bool = False


ACTIONS = {
    "ask": HeavyAction(ask_owners),
    "accept": HeavyAction(accept_offers),
    "send": HeavyAction(send_the_board),
    "import": HeavyAction(store_an_import, longest_wait=2),
    "sign-in": HeavyAction(sign_in),
    "board": HeavyAction(watch_the_board),
    "print": HeavyAction(print_forms, frees_memory=True),
    "workbooks": HeavyAction(upload_workbooks, frees_memory=True),
}
