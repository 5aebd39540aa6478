"""Every failure as a problem document for programs, or as a page that says what to do."""

from urllib.parse import urlsplit

from flask import Flask, flash, g, redirect, render_template, request, url_for
from flask_wtf.csrf import CSRFError
from sqlalchemy.exc import IntegrityError, OperationalError
from werkzeug.exceptions import HTTPException, MethodNotAllowed

from exchange.core.api import problem
from exchange.core.attachments import MEGABYTE
from exchange.core.bodies import LARGEST_BODY
from exchange.core.database import db
from exchange.core.edge import is_api_request
from exchange.core.errors import Conflict, NotSignedIn, Refusal
from exchange.core.isolation_turns import Busy
from exchange.core.rate_limits import TooManyRequests
from exchange.ui.pages import Page

_ADVICE = {
    404: "There is nothing at this address. Check the link, or start again from the home page.",
    405: "This address does not take that kind of request.",
    500: "The server failed, and nothing was saved. Try again; if it persists, tell your operator.",
}
_DEADLOCK = "40P01"
_COLLIDED = (
    "Someone changed the same records at the same moment, so nothing was saved. Look again, then retry."
)


def handle_refusals(app: Flask) -> None:
    @app.errorhandler(Refusal)
    def refused(refusal: Refusal) -> Page:
        if is_api_request():
            return problem(refusal.status, refusal.title, refusal.detail, refusal.fields)
        if isinstance(refusal, NotSignedIn) and "token" not in request.args:
            wanted = request.full_path.rstrip("?") if request.method == "GET" else None
            return redirect(url_for(g.get("sign_in_step") or "security.login", next=wanted))
        if request.method == "POST" and refusal.status in (409, 422) and (page := _referring_page()):
            flash(refusal.message, "danger")
            return redirect(page, 303)
        return _failure(refusal.status, refusal.title, refusal.message)

    @app.errorhandler(Busy)
    @app.errorhandler(TooManyRequests)
    def throttled(refusal: Busy | TooManyRequests) -> Page:
        response = app.make_response(refused(refusal))
        response.headers["Retry-After"] = str(refusal.seconds)
        return response

    @app.errorhandler(CSRFError)
    def stale_form(_: CSRFError) -> Page:
        return _failure(
            400, "The form has expired", "Nothing was saved. Go back, reload the page and send it again."
        )

    @app.errorhandler(IntegrityError)
    def collided(error: IntegrityError) -> Page:
        app.logger.warning("A constraint refused a write: %s", error.orig)
        return refused(Conflict(_COLLIDED))

    @app.errorhandler(OperationalError)
    def unavailable(error: OperationalError) -> Page:
        if getattr(error.orig, "sqlstate", None) == _DEADLOCK:
            return refused(Conflict(_COLLIDED))
        app.logger.error("The database failed: %s", error.orig)
        return _failure(
            503, "The database is not available", "Nothing was saved. Try again in a moment.", bare=True
        )

    @app.errorhandler(HTTPException)
    def failed(error: HTTPException) -> Page:
        status = error.code or 500
        detail = _ADVICE.get(status, error.description or "")
        if status == 413:
            detail = _size_advice()
        response = app.make_response(_failure(status, error.name, detail, bare=status >= 500))
        if isinstance(error, MethodNotAllowed):
            response.allow.update(error.valid_methods or ())
        return response


def _failure(status: int, title: str, detail: str, *, bare: bool = False) -> Page:
    """Render a failure. A `bare` page makes no queries, because the database may be what failed."""
    db.session.rollback()
    if is_api_request():
        return problem(status, title, detail)
    return render_template("ui/refusal.html", title=title, detail=detail, bare=bare), status


def _referring_page() -> str | None:
    referrer = urlsplit(request.referrer or "")
    return request.referrer if referrer.netloc == request.host else None


def _size_advice() -> str:
    limit = request.max_content_length or 0
    if request.content_length and request.content_length <= limit:
        return (
            f"A form may have {request.max_form_parts:,} fields, with {LARGEST_BODY // MEGABYTE} MB of text."
        )
    return f"The request is over the limit of {limit / MEGABYTE:.3g} MB."
