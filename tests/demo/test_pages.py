import pytest

from exchange.demo.entrance import PARTS
from tests.crawling import crawl


@pytest.mark.parametrize("part", PARTS)
@pytest.mark.system
def test_no_link_that_a_role_is_shown_leads_to_an_error(demo, part):
    def fetch(path):
        reply = client.get(path, follow_redirects=True)
        statuses[path] = reply.status_code
        return reply.text if reply.mimetype == "text/html" else ""

    client, statuses = demo.test_client(), {}
    assert "Exercise" in client.submit(f"/demo/{part}").text
    assert len(list(crawl(fetch))) > 10
    assert {path: status for path, status in statuses.items() if status != 200} == {}


@pytest.mark.parametrize(
    ("part", "queue"),
    [
        ("provider", "Requests to answer"),
        ("coordinator", "Still unfilled"),
        ("payer", "Claims that wait on you"),
    ],
)
def test_each_home_page_lists_what_waits_on_its_user(demo, part, queue):
    assert queue in demo.test_client().submit(f"/demo/{part}").text
