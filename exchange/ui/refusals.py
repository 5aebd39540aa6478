"""Every failure as a problem document for programs, or as a page that says what to do."""

from urllib.parse import urlsplit

from flask import Flask, current_app, flash, g, redirect, render_template, request, url_for
from flask_wtf.csrf import CSRFError
from sqlalchemy.exc import DBAPIError, IntegrityError, InternalError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeout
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
_DEADLOCK, _READ_ONLY, _COMMIT_UNCONFIRMED = "40P01", "25006", "08007"
_NOT_SAVED = "Nothing was saved. Try again in a moment."
_MAYBE_SAVED = (
    "It stopped answering while it saved your change. In a moment, look whether the change was made."
)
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
        if _sql_state(error) == _DEADLOCK:
            return refused(Conflict(_COLLIDED))
        app.logger.error("The database failed: %s", error.orig)
        return _unavailable(_MAYBE_SAVED if _sql_state(error) == _COMMIT_UNCONFIRMED else _NOT_SAVED)

    @app.errorhandler(InternalError)
    def read_only(error: InternalError) -> Page:
        if _sql_state(error) != _READ_ONLY:
            raise error
        app.logger.error("The database is read-only: %s", error.orig)
        return _unavailable(f"It can be read, but not changed. {_NOT_SAVED}")

    @app.errorhandler(PoolTimeout)
    def out_of_connections(_: PoolTimeout) -> Page:
        app.logger.error("No database connection came free in time. See EXCHANGE_DATABASE_CONNECTIONS.")
        return _unavailable(_NOT_SAVED)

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


def _sql_state(error: DBAPIError) -> str | None:
    return getattr(error.orig, "sqlstate", None)


def _unavailable(detail: str) -> Page:
    return _failure(503, "The database is not available", detail, bare=True)


def _failure(status: int, title: str, detail: str, *, bare: bool = False) -> Page:
    """Render a failure. A `bare` page makes no queries, because the database may be what failed."""
    db.session.rollback()
    if is_api_request():
        return problem(status, title, detail)
    page = current_app.jinja_env.get_template("ui/refusal.html")
    if bare:  # `render_template` would have Flask-Login load the user
        return page.render(title=title, detail=detail, bare=True, actor=None), status
    return render_template(page, title=title, detail=detail), status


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
