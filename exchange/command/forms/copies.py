"""Finding, reading and saving the copy of a form that a page or an API route names."""

from typing import Any

from exchange.command.facts import Facts
from exchange.command.forms.editions import final_copies
from exchange.command.forms.layout import Copy, Layout, Shortener, Values
from exchange.command.models import Command
from exchange.command.planning import periods
from exchange.command.planning.models import Period
from exchange.command.planning.worksheet import Assignment
from exchange.command.reports import records
from exchange.command.reports.report_forms import REPORTS
from exchange.core.errors import NotFound
from exchange.core.guards import actor, find


def rule_of(layout: Layout) -> str:
    """Return a form's URL rule: under an incident for a report, and otherwise under a period."""
    if layout in REPORTS:
        return f"/incidents/<int:incident_id>/forms/{layout.key}"
    position = "/positions/<int:position_id>" if layout.copies else ""
    return f"/periods/<int:period_id>{position}/forms/{layout.key}"


def find_copy(
    layout: Layout, incident_id: int = 0, period_id: int = 0, position_id: int | None = None
) -> Copy:
    if layout in REPORTS:
        facts = Facts.current(find(Command, incident_id).incident, actor())
    else:
        facts = Facts.of_period(find(Period, period_id), actor())
    for copy in layout.copies_in(facts):
        if position_id is None or copy.subject.position.id == position_id:
            return copy
    raise NotFound("This plan has no such division or group.")


def find_copy_to_edit(layout: Layout, **ids: int) -> Copy:
    """Find a copy without counting the units of its assignment list, which its editor does not show."""
    if "position_id" in ids:
        facts = Facts.of_period(find(Period, ids["period_id"]), actor())
        for site in facts.worksites:
            if site.id == ids["position_id"]:
                return Copy(facts, facts.paper(layout.key, site.id), Assignment(site, {}, []))
    return find_copy(layout, **ids)


def read(layout: Layout, copy: Copy, version: int | None = None, shorten: Shortener = dict) -> Values:
    """Return the value of every box, with the written ones as they were in `version` if one is given."""
    if version is None:
        site = copy.subject and copy.subject.position.id
        final = (one for one in final_copies(copy.facts, layout) if one.get("position_id") == site)
        return shorten(frozen) if (frozen := next(final, None)) else layout.fill(copy, None, shorten)
    if not copy.paper or not 1 <= version <= copy.paper.version:
        raise NotFound(f"The {layout} has no version {version}.", field="version")
    return layout.fill(copy, copy.paper.content_at(version), shorten) | {"version": version}


def save(layout: Layout, copy: Copy, /, **values: Any) -> bool:
    if layout in REPORTS:
        return records.write_report(find(Command, copy.facts.incident.id), layout, actor(), **values)
    assert copy.facts.period is not None
    site = copy.subject and copy.subject.position.id
    return periods.write_form(copy.facts.period, layout, actor(), site, **values)
