"""The pages that show, edit and approve forms. Each layout gets its own."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import Any

from flask import render_template, request, url_for

from exchange.command.forms import copies
from exchange.command.forms.downloads import LAYOUTS, any_form_of
from exchange.command.forms.layout import Copy, Layout, Values
from exchange.command.forms.models import Edition, FormCopy
from exchange.command.forms.plan_forms import PLAN_FORMS
from exchange.command.forms.printing import LayoutPrinter
from exchange.command.forms.writing import EditConflict, convert_values
from exchange.command.models import Command
from exchange.command.reports import records
from exchange.command.reports.report_forms import REPORTS
from exchange.command.urls import command_url, period_url
from exchange.core import fields as f
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.typing.definitions import current_catalogue
from exchange.typing.schemas import DefinitionName
from exchange.ui.controls import Picked
from exchange.ui.forms import Form
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint
from exchange.ui.paging import Paged

pages = page_blueprint("command", __name__)

MERGED = "Saved. Someone else had changed other parts of this form meanwhile, and their changes are kept."


@pages.app_template_global()
def form_url(layout: Layout, verb: str, **ids: Any) -> str:
    """Return the address at which to `show` or `edit` a form."""
    return url_for(f"command.{_endpoint(layout, verb)}", **ids)


@pages.post(f"/incidents/<int:incident_id>/forms/{any_form_of(REPORTS)}/approve")
@requires(Permission.SIGN)
def approve(incident_id: int, form: str) -> Page:
    edition = records.approve_report(find(Command, incident_id), LAYOUTS[form], actor())
    return done(f"Approved the {edition}.", form_url(LAYOUTS[form], "show", incident_id=incident_id))


def editing_page(
    layout: Layout, paper: FormCopy | None, save: Callable[..., bool], *, zone: str, back: str, title: str
) -> Page:
    """Show a form's editor. After a conflict it holds both people's text, to be tidied and saved again."""

    def act(data: dict[str, Any]) -> Page:
        return done(MERGED if save(**data) else "Saved.", back)

    form = _form(layout, paper.content if paper else {}, zone, version=paper.version if paper else 1)
    if saved := form.submit(act):
        return saved
    status, clash = form.status, form.refusal if isinstance(form.refusal, EditConflict) else None
    if clash:
        form = _form(layout, clash.merged.content, zone, **clash.versions)
    words = {"title": title, "submit": "Save", "back": back}
    return render_template("command/editor.html", form=form, layout=layout, clash=clash, **words), status


def _form(layout: Layout, content: Values, zone: str, **versions: int) -> Form:
    def picked(code: str) -> Picked:
        return Picked(code, current_catalogue().entries[code].name)

    content = convert_values(layout.written, content, f.Moment, datetime.fromisoformat)
    content = convert_values(layout.written, content, DefinitionName, picked)
    return Form(layout.input(), initial=content | versions, zone=zone)


def _add_pages(layout: Layout) -> None:
    def show(**ids: int) -> Page:
        copy, version = copies.find_copy(layout, **ids), request.args.get("version", type=int)
        printer, paged = LayoutPrinter(copy.facts.incident), dict[str, Paged[Any]]()

        def shorten(values: Values) -> Values:
            paged.update({key: Paged.of_list(values[key], key) for key in layout.listings if values.get(key)})
            return values | {key: one.rows for key, one in paged.items()}

        sheet = printer.sheet(layout, copies.read(layout, copy, version, shorten))
        return render_template(
            "command/form.html",
            **_title_and_back(layout, copy),
            layout=layout,
            copy=copy,
            command=copy.facts.command,
            version=version,
            sheet=sheet,
            paged={box.label: paged[box.key] for box in layout.boxes if box.key in paged},
            files=printer.files,
            editions=Edition.of(copy.facts.incident, form=layout.key) if layout in REPORTS else None,
        )

    def edit(**ids: int) -> Page:
        copy = copies.find_copy_to_edit(layout, **ids)
        assert copy.facts.command is not None
        copy.facts.command.require(actor())
        save, zone = partial(copies.save, layout, copy), copy.facts.incident.timezone
        return editing_page(layout, copy.paper, save, zone=zone, **_title_and_back(layout, copy))

    rule = copies.rule_of(layout)
    pages.add_url_rule(rule, _endpoint(layout, "show"), requires(Permission.VIEW)(show))
    if layout.written:
        view = requires(Permission.ORDER)(edit)
        pages.add_url_rule(f"{rule}/edit", _endpoint(layout, "edit"), view, methods=FORM_METHODS)


def _endpoint(layout: Layout, verb: str) -> str:
    return f"{verb}_{layout.key.replace('-', '_')}"


def _title_and_back(layout: Layout, copy: Copy) -> dict[str, Any]:
    period = None if layout in REPORTS else copy.facts.period
    title = f"{layout}: {copy.subject.position.name}" if copy.subject else str(layout)
    return {"title": title, "back": period_url(period) if period else command_url(copy.facts.incident)}


for _layout in (*PLAN_FORMS, *REPORTS):
    _add_pages(_layout)
