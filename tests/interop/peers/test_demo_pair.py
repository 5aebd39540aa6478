import re

from tests.interop.peers.relay import session
from tests.processes import eventually, printed


def enter(url, part):
    visitor = session()
    token = re.search(r'name="csrf_token"[^>]* value="([^"]+)"', visitor.get(f"{url}/demo").text)[1]
    assert visitor.post(f"{url}/demo/{part}", data={"csrf_token": token}).ok
    return visitor


def test_the_second_demo_starts_two_paired_exchanges_and_one_proposes_the_others_trucks(processes):
    carolina = processes.serve("demo-pair")
    virginia_url = printed(carolina, r"Virginia's, is on (\S+)")
    requester = enter(carolina.url, "requester")
    newest = max(map(int, re.findall(r'href="/orders/(\d+)"', requester.get(f"{carolina.url}/orders").text)))
    eventually(
        lambda: (
            "on a peer exchange, as listed" in requester.get(f"{carolina.url}/orders/{newest}/proposals").text
        )
    )
    assert "Stop sharing" in enter(virginia_url, "provider").get(f"{virginia_url}/peers").text
    assert "other reimbursement terms" not in enter(virginia_url, "admin").get(f"{virginia_url}/peers/1").text
