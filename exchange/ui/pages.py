"""Small things that every page view needs."""

from collections.abc import Iterable
from typing import Any, TypeAlias

from flask import Blueprint, flash, jsonify, redirect
from flask.typing import ResponseReturnValue

from exchange.core.api import ModuleBlueprint

Page: TypeAlias = ResponseReturnValue

FORM_METHODS = ["GET", "POST"]
PICKER_ROWS = 15


def page_blueprint(prefix: str, import_name: str, **options: Any) -> Blueprint:
    return ModuleBlueprint(prefix, import_name, template_folder="templates", **options)


def done(message: str, url: str) -> Page:
    """Flash a message of success, and redirect."""
    flash(message, "success")
    return redirect(url, 303)


def picker_options(options: Iterable[tuple[Any, str, str]]) -> Page:
    """The reply to a picker's search: each option is a value, a label and a hint."""
    return jsonify([{"value": value, "label": label, "hint": hint} for value, label, hint in options])
