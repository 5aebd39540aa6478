"""The forms, buttons and API routes that take access away, or set the sign-in policy."""

from flask import url_for

from exchange.accounts import api_tokens, invitations, members, schemas
from exchange.accounts.models import ApiToken, Invitation, Membership, SignInPolicy
from exchange.accounts.signing_in import second_factor
from exchange.core.guards import actor
from exchange.core.roles import Permission
from exchange.ui.actions import Action, Actions, Subject


def _current_policy(_: None) -> dict[str, bool]:
    policy = second_factor.policy_of(actor().own_id)
    return {"needs_second_factor": bool(policy and policy.needs_second_factor)}


def _describe_policy(policy: SignInPolicy) -> str:
    return f"A second factor is now {'required' if policy.needs_second_factor else 'optional'}."


actions = Actions(
    "accounts",
    __name__,
    "Members, invitations, tokens and sessions",
    Action(
        verb=members.remove_member,
        on=Subject(Membership, lambda _: url_for("accounts.list_members")),
        method="DELETE",
        path="/members/<int:membership_id>",
        permission=Permission.ADMINISTER,
        page="/members/<int:membership_id>/remove",
        success="Removed.",
    ),
    Action(
        verb=invitations.withdraw_invitation,
        on=Subject(Invitation, lambda _: url_for("accounts.list_members")),
        path="/invitations/<int:invitation_id>/withdraw",
        permission=Permission.ADMINISTER,
        reply=schemas.InvitationSchema,
        success="The invitation no longer works.",
    ),
    Action(
        verb=api_tokens.revoke_token,
        on=Subject(ApiToken, lambda _: url_for("accounts.list_tokens")),
        path="/tokens/<int:token_id>/revoke",
        permission=Permission.ADMINISTER,
        reply=schemas.TokenSchema,
        success=lambda token: f"Revoked {token.name}.",
    ),
    Action(
        verb=second_factor.set_policy,
        path="/sign-in-policies",
        permission=Permission.ADMINISTER,
        input=schemas.PolicyInput,
        reply=schemas.PolicySchema,
        page="/members/sign-in-policy",
        title="Sign-in policy",
        lead=lambda _: f"For every user of {actor().organization_name}.",
        label="Save",
        initial=_current_policy,
        omit=lambda _: ["organization_id"],
        success=_describe_policy,
        back="accounts.list_members",
    ),
)
