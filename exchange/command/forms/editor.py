"""The page on which any form is written."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from flask import render_template

from exchange.command.forms.contents import converted
from exchange.command.forms.layout import Layout, Values
from exchange.command.forms.models import FormCopy
from exchange.command.forms.writing import Clash
from exchange.core import fields as f
from exchange.typing.definitions import current_catalogue
from exchange.typing.schemas import DefinitionName
from exchange.ui.controls import Picked
from exchange.ui.forms import Form
from exchange.ui.pages import Page, done

MERGED = "Saved. Someone else had changed other parts of this form meanwhile, and their changes are kept."


def editing_page(
    layout: Layout, paper: FormCopy | None, save: Callable[..., bool], *, zone: str, back: str, title: str
) -> Page:
    """After a clash the form comes back holding both people's text, to be tidied and saved again."""

    def act(data: dict[str, Any]) -> Page:
        return done(MERGED if save(**data) else "Saved.", back)

    form = _form(layout, paper.content if paper else {}, zone, version=paper.version if paper else 1)
    if saved := form.submit(act):
        return saved
    status, clash = form.status, form.refusal if isinstance(form.refusal, Clash) else None
    if clash:
        form = _form(layout, clash.merged.content, zone, **clash.versions)
    words = {"title": title, "submit": "Save", "back": back}
    return render_template("command/editor.html", form=form, layout=layout, clash=clash, **words), status


def _form(layout: Layout, content: Values, zone: str, **versions: int) -> Form:
    def picked(code: str) -> Picked:
        return Picked(code, current_catalogue().entries[code].name)

    content = converted(layout.written, content, f.Moment, datetime.fromisoformat)
    content = converted(layout.written, content, DefinitionName, picked)
    return Form(layout.input(), initial=content | versions, zone=zone)
