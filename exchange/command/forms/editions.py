"""Freezing forms as an edition, and reading them back."""

from collections.abc import Sequence

from exchange.command.facts import Facts
from exchange.command.forms.layout import Layout, Values
from exchange.command.forms.models import PLAN, Edition
from exchange.core.database import add


def freeze(facts: Facts, form: str, title: str, layouts: Sequence[Layout]) -> Edition:
    """Save every box's value as an edition approved by the actor. The caller must lock the command."""
    period_id = facts.period.id if facts.period and form == PLAN else None
    number = len(Edition.of(facts.incident, form=form, period_id=period_id)) + 1
    stamp = {"approved_by": facts.actor.name, "approved_at": facts.now.isoformat()}
    edition = Edition(
        command=facts.command,
        period_id=period_id,
        form=form,
        number=number,
        title=f"{title}, version {number}",
        approved_by=facts.actor.name,
        copies=[
            values | ({} if layout.approver else stamp)
            for layout in layouts
            for values in layout.fill_all(facts)
        ],
        enclosure_ids=[one.id for one in facts.enclosures] if period_id else [],
    )
    return add(edition)


def approved_copies(facts: Facts, layout: Layout) -> list[Values]:
    """Return a form's copies from the period's last approved plan, or none if it has no such plan."""
    editions = Edition.of(facts.incident, period_id=facts.period.id, form=PLAN) if facts.period else []
    return [values for last in editions[-1:] for values in last.copies if values["form"] == layout.key]


def final_copies(facts: Facts, layout: Layout) -> list[Values]:
    """Return the approved copies if the period has ended, since today's records no longer describe it."""
    return approved_copies(facts, layout) if facts.period and facts.period.phase == "ended" else []
