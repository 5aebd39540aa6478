"""`exchange admin`."""

import click

from exchange.cli.opening import open_exchange


@click.command()
@click.option("--org", required=True, metavar="CODE", help="The organization to administer.")
@click.option("--email", required=True, metavar="ADDRESS", help="A new user's, or one who is locked out.")
@click.option("--remove-second-factor", is_flag=True, help="For a user who has lost their phone and codes.")
def admin(org: str, email: str, remove_second_factor: bool) -> None:
    """Print a one-time link that lets someone in as an admin.

    Use it after `exchange load`, or when the last admin is locked out.

    \b
    Example:
      exchange admin --org NC --email duty@example.org
    """
    from exchange.accounts.recovery import make_admin
    from exchange.accounts.signing_in.schemas import EmailAddressInput
    from exchange.core.database import transaction
    from exchange.core.settings import site_url
    from exchange.directory.organizations import organization_by_code

    if EmailAddressInput().validate({"email": email}):
        raise click.BadParameter(f"“{email}” is not an email address.", param_hint="--email")
    with open_exchange().app_context(), transaction():
        if (organization := organization_by_code(org)) is None:
            raise click.ClickException(f"No organization has the code {org}.")
        path = make_admin(organization, email.strip().lower(), remove_second_factor=remove_second_factor)
        link = site_url(path)
    click.echo(link)
