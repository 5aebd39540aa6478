"""What a person does on a page with no pointer."""

MOST_STOPS = 120
IS_FOCUSED = """name => {
    const control = document.activeElement;
    const words = (control.labels?.[0] ?? control).textContent.trim();
    return control.matches("main *") && (words === name || words === `${name} optional`);
}"""


def tab_to(page, name):
    """Take the skip link on a new page, then press Tab until the control with this name has the focus."""
    page.locator("[aria-busy]").wait_for(state="detached")
    if page.evaluate("document.activeElement === document.body && !location.hash"):
        page.keyboard.press("Tab")
        page.keyboard.press("Enter")
    for _ in range(MOST_STOPS):
        if page.evaluate(IS_FOCUSED, name):
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"Tab never reaches {name} on {page.url}")


def press(page, *names):
    """Press each button or link in turn; each leads to a new page."""
    for name in names:
        tab_to(page, name)
        with page.expect_event("load"):
            page.keyboard.press("Enter")


def type_in(page, label, text):
    tab_to(page, label)
    page.keyboard.type(text)


def choose(page, label, text):
    """Type into a picker and take its first match."""
    type_in(page, label, text)
    page.locator("[role=option][aria-selected=true]", has_text=text).wait_for()
    page.keyboard.press("Enter")
