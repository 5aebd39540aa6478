"""Pages for taking records to other systems, and for connecting those systems."""

from typing import Any

from flask import render_template, request, url_for

from exchange.core.access import visible
from exchange.core.database import db
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.directory.models import Organization
from exchange.interop.edxl.display import TITLES
from exchange.interop.edxl.messages import MessageKind
from exchange.interop.models import Sender
from exchange.interop.outgoing import feeds, messages, niem
from exchange.interop.references import MODELS, Exportable
from exchange.missions.models import Mission
from exchange.ui.pages import Page, page_blueprint

pages = page_blueprint("interop", __name__)

_EXPORT = "/export/<any(order, offer, mission):noun>/<int:record_id>"


def export_link(subject: Exportable) -> dict[str, Any]:
    return {"url": url_for("interop.show_export", noun=subject.noun, record_id=subject.id)}


@pages.get(_EXPORT)
@requires(Permission.VIEW)
def show_export(noun: str, record_id: int) -> Page:
    subject = find(MODELS[noun], record_id)
    kinds = {one.kind: TITLES[one.kind] for one in messages.messages_for(subject, actor())}
    return render_template("interop/export.html", subject=subject, kinds=kinds)


@pages.get(f"{_EXPORT}/<any({', '.join(MessageKind)}):kind>")
@requires(Permission.VIEW)
def download_edxl(noun: str, record_id: int, kind: str) -> Page:
    subject, wrapped = find(MODELS[noun], record_id), "envelope" in request.args
    return messages.export(subject, actor(), message=MessageKind(kind), envelope=wrapped)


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
