"""The forms for joining and signing in, and for changing a password or a second factor."""

from typing import Any

from marshmallow import fields, validate

from exchange.accounts.signing_in.passwords import LONGEST, SHORTEST
from exchange.core import fields as f
from exchange.directory.schemas import HostInput


def _new_password(label: str) -> fields.String:
    return _password(
        validate.Length(SHORTEST, LONGEST, error="Use {min} to {max} characters."),
        label=label,
        autocomplete="new-password",
        help=f"At least {SHORTEST} characters. A few unrelated words work well.",
    )


def _password(length: validate.Length, **hints: Any) -> fields.String:
    return fields.String(**f.hints(required=True, validate=length, widget="password", **hints))


class _CurrentPassword(f.Schema):
    current_password = _password(
        validate.Length(max=LONGEST), label="Your current password", autocomplete="current-password"
    )


class ResetInput(f.Schema):
    password = _new_password("New password")


class PasswordInput(ResetInput, _CurrentPassword):
    pass


class EmailAddressInput(f.Schema):
    email = f.Email(required=True, autocomplete="username")


class CodeInput(f.Schema):
    code = f.Text(40, required=True, autocomplete="one-time-code", width="half")


class SecondFactorInput(_CurrentPassword, CodeInput):
    key = f.Text(required=True, widget="hidden", validate=validate.Regexp(r"[A-Z2-7]{32}\Z"))


class NewUserInput(f.Schema):
    your_name = f.Text(required=True, autocomplete="name")
    password = _new_password("Password")


class SetupInput(HostInput, NewUserInput, EmailAddressInput):
    name = f.Text(required=True, label="Organization", section="The organization that runs this exchange")
