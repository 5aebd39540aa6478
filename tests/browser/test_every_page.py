"""Every kind of page that the demo links to. Set SCREENSHOTS to a folder to keep a picture of each."""

import os
import re
from collections import Counter

import pytest
from axe_playwright_python.sync_playwright import Axe

from exchange.demo.entrance import PARTS
from tests.browser.steps import PHONE, enter_demo, sees
from tests.crawling import crawl

pytestmark = pytest.mark.pages

DESKTOP = {"width": 1280, "height": 800}
WCAG = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"], "resultTypes": ["violations"]}
FILES = re.compile(r"\.(pdf|xlsx|csv|xml|json|geojson)\b|export=|^/api/")


def test_every_page_is_accessible_fits_a_phone_and_loads_nothing_from_elsewhere(new_page, demo_url):
    page, axe, kinds, faults = new_page(demo_url), Axe(), Counter(), []
    page.on("request", lambda sent: sent.url.startswith((demo_url, "data:")) or faults.append(sent.url))

    def visit(path):
        if FILES.search(path) or "text/html" not in page.request.head(path).headers["content-type"]:
            return ""
        page.set_viewport_size(DESKTOP)
        page.goto(path)
        for violation in axe.run(page, options=WCAG).response["violations"]:
            faults.append(f"{path}: {violation['id']}: {violation['nodes'][0]['html'][:150]}")
        keep_picture(page, path, "desktop")
        page.set_viewport_size(PHONE)
        keep_picture(page, path, "phone")
        if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            faults.append(f"{path}: wider than a phone")
        return page.content()

    visited = [path for part in PARTS if enter_demo(page, part) for path in crawl(visit, kinds)]
    assert len(visited) > 100
    assert faults == [], "\n".join(faults)


def test_the_api_reference_is_accessible_once_it_has_loaded(new_page, demo_url):
    page = new_page(demo_url)
    page.goto("/api-reference")
    page.locator(".opblock-tag", has_text="Orders").click()
    page.locator(".opblock-summary", has_text="Place an order").click()
    sees(page, "incident_id")
    violations = Axe().run(page, options=WCAG).response["violations"]
    assert [(one["id"], node["html"][:150]) for one in violations for node in one["nodes"]] == []


def keep_picture(page, path, width):
    if folder := os.environ.get("SCREENSHOTS"):
        page.screenshot(path=f"{folder}/{re.sub(r'[^a-z0-9]+', '-', path).strip('-')}.{width}.png")
