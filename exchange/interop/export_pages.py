"""Pages for taking records to other systems, and for connecting those systems."""

from typing import Any

from flask import render_template, request, url_for

from exchange.core.access import visible
from exchange.core.database import db
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.directory.models import Organization
from exchange.interop import feeds
from exchange.interop.edxl.messages import MessageKind
from exchange.interop.edxl.showing import TITLES
from exchange.interop.incoming import senders
from exchange.interop.models import Sender
from exchange.interop.outgoing import exporting, niem
from exchange.interop.references import MODELS, Subject
from exchange.interop.schemas import MessageSenderInput
from exchange.missions.models import Mission
from exchange.ui.forms import Form, form_page
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint

pages = page_blueprint("interop", __name__)

_EXPORT = "/export/<any(order, offer, mission):noun>/<int:record_id>"


def export_link(subject: Subject) -> dict[str, Any]:
    return {"url": url_for("interop.show_export", noun=subject.noun, record_id=subject.id)}


@pages.get(_EXPORT)
@requires(Permission.VIEW)
def show_export(noun: str, record_id: int) -> Page:
    subject = _subject(noun, record_id)
    kinds = {one.kind: TITLES[one.kind] for one in exporting.messages_for(subject, actor())}
    return render_template("interop/export.html", subject=subject, kinds=kinds)


@pages.get(f"{_EXPORT}/<any({', '.join(MessageKind)}):kind>")
@requires(Permission.VIEW)
def download_edxl(noun: str, record_id: int, kind: str) -> Page:
    subject, wrapped = _subject(noun, record_id), "envelope" in request.args
    return exporting.export(subject, actor(), message=MessageKind(kind), envelope=wrapped)


@pages.get("/export/mission/<int:mission_id>/niem/<any(request, response):part>")
@requires(Permission.VIEW)
def download_niem(mission_id: int, part: str) -> Page:
    return niem.export(find(Mission, mission_id), actor(), niem.NiemPart(part))


@pages.get("/connections")
@requires(Permission.VIEW)
def show_connections() -> Page:
    return render_template(
        "interop/connections.html",
        layers=feeds.Layer,
        code=find(Organization, actor().own_id).code,
        senders=db.session.scalars(visible(Sender, actor()).order_by(Sender.address)).all(),
    )


@pages.get("/connections/<any(resources, incidents, missions):layer>.geojson")
@requires(Permission.VIEW)
def download_layer(layer: str) -> Page:
    response = feeds.collection(feeds.Layer(layer), actor(), past=False)
    response.headers.set("Content-Disposition", "attachment", filename=f"{layer}.geojson")
    return response


@pages.route("/connections/senders/new", methods=FORM_METHODS)
@requires(Permission.ADMINISTER)
def add_sender() -> Page:
    def save(data: dict[str, Any]) -> Page:
        return done(f"Added {senders.add_sender(actor(), **data)}.", back)

    back = url_for(".show_connections")
    return form_page(Form(MessageSenderInput()), save, title="Add a sender", submit="Add", back=back)


@pages.post("/connections/senders/<int:sender_id>/remove")
@requires(Permission.ADMINISTER)
def remove_sender(sender_id: int) -> Page:
    sender = find(Sender, sender_id)
    senders.remove_sender(sender, actor())
    return done(f"Removed {sender}.", url_for(".show_connections"))


def _subject(noun: str, record_id: int) -> Subject:
    return find(MODELS[noun], record_id)
