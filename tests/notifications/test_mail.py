import re
import smtplib
import ssl
from datetime import datetime

import pytest
from aiosmtpd.smtp import AuthResult
from sqlalchemy import select

from exchange.accounts import members
from exchange.core import clock, outbox
from exchange.core.database import db
from exchange.core.roles import Permission, Role
from exchange.notifications.mail import composing, contacts, sending, smtp, unreached
from exchange.notifications.mail.models import OutgoingEmail, Pace, Preference
from exchange.notifications.mail.recipients import next_digest
from exchange.notifications.notices import notify
from exchange.orders import offers
from tests.accounts.people import SITE, a_browser, a_member, is_in, path_of, send, stored
from tests.builders import a_line, a_resource, acting, hours_from_now
from tests.clients import Api, signed_in
from tests.jobs import failing_on, failures, waiting_jobs
from tests.notifications.servers import dawdling, mail_server

DESK = {"name": "911 center", "email": "duty@example.org", "phone": "919-555-0100"}


def tell(organization, title="Engine wanted", about=None, **more):
    notify(organization.id, Permission.OFFER, title, about=about or organization, path="/offers/7", **more)


def post(hours=0):
    db.session.commit()
    with clock.fixed_at(hours_from_now(hours)):
        sending.send_due_mail()


def a_reader(organization, name, pace=None, role=Role.MANAGER):
    membership = a_member(organization, role, email=f"{name}@example.org", password=None)
    if pace:
        contacts.set_preference(membership.user_id, pace=pace)
    return membership


def a_request(world):
    contacts.add_contact(acting(world.provider), **DESK)
    line, engine = a_line(world.requester), a_resource(world.provider)
    offer = offers.ask(acting(world.requester), line_id=line.id, resource_id=engine.id)
    tell(world.provider, about=offer, urgent=True)
    return offer


@pytest.mark.both_databases
def test_mail_reaches_those_with_the_permission_once_with_a_link_to_the_page(world, mailbox):
    a_reader(world.provider, "manager")
    a_reader(world.provider, "clerk", role=Role.FINANCE)
    a_reader(world.partner, "neighbour")
    contacts.add_contact(acting(world.provider), **DESK)
    tell(world.provider)
    db.session.commit()
    outbox.run_due_jobs()
    post(1)
    assert mailbox.recipients == ["manager@example.org"]
    assert f"{SITE}/offers/7" in mailbox.messages[0].get_content().split()


def test_an_urgent_notice_reaches_the_duty_contact_and_waits_for_no_digest(world, mailbox):
    for pace in Pace:
        a_reader(world.provider, pace, pace)
    send(signed_in(world.provider, Role.ADMIN), "/notifications/duty-contacts/new", **DESK)
    tell(world.provider, urgent=True)
    post()
    assert [one.partition("@")[0] for one in mailbox.recipients] == [
        "at_once",
        "daily",
        "duty",
        "hourly",
        "urgent_only",
    ]
    assert {message["Subject"] for message in mailbox.messages} == {"Urgent: Engine wanted"}


@pytest.mark.both_databases
def test_a_digest_gathers_notices_and_leaves_out_a_removed_member(world, mailbox):
    a_reader(world.provider, "daily", Pace.DAILY)
    a_reader(world.provider, "quiet", Pace.URGENT_ONLY)
    leaver = a_reader(world.provider, "leaver", Pace.DAILY)
    for title in ("First", "Second"):
        tell(world.provider, title)
    post()
    assert mailbox.messages == []
    members.remove_member(leaver, acting(world.provider))
    post(25)
    (digest,) = mailbox.messages
    assert (digest.recipients, digest["Subject"][:9]) == (["daily@example.org"], "2 notices")
    assert re.findall("First|Second", digest.get_content()) == ["First", "Second"]


@pytest.mark.parametrize(
    ("pace", "now", "due"),
    [
        (Pace.HOURLY, "2026-11-01T01:30-04:00", "2026-11-01T01:00-05:00"),
        (Pace.DAILY, "2026-10-31T08:00-04:00", "2026-11-01T07:00-05:00"),
        (Pace.DAILY, "2026-09-01T06:59-04:00", "2026-09-01T07:00-04:00"),
    ],
)
def test_a_digest_keeps_local_time_when_clocks_change(pace, now, due):
    found = next_digest(Preference(pace=pace, digest_hour=7), "America/New_York", datetime.fromisoformat(now))
    assert found == datetime.fromisoformat(due)


def test_a_user_chooses_a_digest_on_their_account_page(world):
    client = signed_in(world.provider)
    assert "in a daily digest" in send(client, "/account/email", pace="daily", digest_hour="0").text


def test_what_a_user_typed_cannot_become_a_header(world, mailbox):
    a_reader(world.provider, "manager")
    tell(world.provider, "Doña <b>x</b>\r\nBcc: a@example.org =?utf-8?q?=0ABcc:_b?=", body=".\r\n.\r\nQUIT")
    post()
    (message,) = mailbox.messages
    assert (message["Bcc"], message.get_content_type()) == (None, "text/plain")
    assert message["Subject"].startswith("Doña <b>x</b> Bcc:")
    assert "QUIT" in message.get_content()


def test_a_refused_address_holds_up_no_other_and_only_a_passing_refusal_is_retried(world, mailbox):
    for name in ("gone", "full", "fine"):
        a_reader(world.provider, name)
    mailbox.refusals = {"gone@example.org": "550 No such user", "full@example.org": "452 Full"}
    tell(world.provider)
    post()
    mailbox.refusals = {}
    post(0.1)
    assert mailbox.recipients == ["fine@example.org", "full@example.org"]
    (failed,) = Api(world.provider).get("/emails?state=failed")["items"]
    assert Api(world.partner).send("POST", f"/emails/{failed['id']}/retry").status_code == 404
    page = f"/notifications/emails/{failed['id']}"
    send(signed_in(world.provider, Role.ADMIN), f"{page}/retry", page=page)
    post()
    assert "gone@example.org" in mailbox.recipients


def test_a_server_that_hangs_is_waited_for_once_and_loses_nothing(world, mailbox, configure, monkeypatch):
    for number in range(sending.EMAILS_AT_A_TIME + 2):
        a_reader(world.provider, f"manager{number}")
    with dawdling() as (port, callers), monkeypatch.context() as patch:
        patch.setattr(smtp, "SECONDS", 0.2)
        configure(SMTP_URL=f"smtp://127.0.0.1:{port}")
        tell(world.provider)
        post()
    assert len(callers) == 1
    assert set(stored(select(OutgoingEmail.error))) == {"The mail server did not answer."}
    configure(SMTP_URL=f"smtp://127.0.0.1:{mailbox.port}")
    post(0.1)
    assert len(mailbox.messages) == sending.EMAILS_AT_A_TIME + 2


@pytest.mark.both_databases
def test_whoever_waits_sees_unsent_mail_and_a_number_to_call_until_it_goes(world, mailbox):
    mailbox.refusals = {DESK["email"]: "451 Later"}
    offer = a_request(world)
    post()
    coordinator = signed_in(world.state, Role.COORDINATOR)
    pages = ["/", f"/orders/{offer.line.order_id}"]
    assert all(DESK["phone"] in coordinator.get(page).text for page in pages)
    assert "refused the address" in Api(world.requester).get("/undelivered-mail")["items"][0]["reason"]
    assert unreached.about(offer, acting(world.requester))[0].organization == world.provider
    assert unreached.about(offer.line.order, acting(world.partner)) == []
    mailbox.refusals = {}
    post(0.1)
    assert not any(DESK["phone"] in coordinator.get(page).text for page in pages)


def test_mail_that_no_worker_sends_is_shown_too(world, mailbox):
    offer = a_request(world)
    assert unreached.about(offer, acting(world.requester)) == []
    with clock.fixed_at(hours_from_now(0.1)):
        assert "still waiting" in unreached.about(offer, acting(world.requester))[0].reason


def test_with_no_mail_server_the_requester_is_told_so_until_the_owner_answers(world):
    offer = a_request(world)
    assert unreached.about(offer, acting(world.requester))[0].reason == "This exchange sends no email."
    offers.make_offer(acting(world.provider), line_id=offer.line_id, resource_id=offer.resource_id)
    assert unreached.about(offer, acting(world.requester)) == []


def test_a_forgotten_password_is_reset_by_a_link_that_is_not_kept(world, mailbox):
    a_reader(world.provider, "manager")
    for email in ("manager@example.org", "nobody@example.org"):
        assert "If that address has an account" in send(a_browser(), "/forgot-password", email=email).text
    post()
    (message,) = mailbox.messages
    assert stored(select(OutgoingEmail.path)) == [""]
    link = re.search(rf"{SITE}/reset/\S+", message.get_content())[0]
    send(client := a_browser(), path_of(link), password="a whole new password")
    post()
    assert is_in(client)
    assert mailbox.messages[1]["Subject"] == "Your password was changed"


def test_an_invitation_is_mailed(world, mailbox):
    link = Api(world.provider).post("/invitations", email="new@example.org", roles=["viewer"])["url"]
    post()
    assert link in mailbox.messages[0].get_content()


@pytest.mark.filterwarnings("ignore:Session.login_data")
@pytest.mark.parametrize("scheme", ["smtp", "smtp+starttls", "smtps"])
def test_a_password_goes_only_to_a_server_whose_certificate_is_trusted(
    world, configure, certificate, monkeypatch, scheme
):
    def check(server, session, envelope, mechanism, given):
        passwords.append(given.password)
        return AuthResult(success=True)

    passwords, context = [], ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(*certificate)
    a_reader(world.provider, "manager")
    # The server counts only STARTTLS as TLS, so over implicit TLS it must be told not to wait for that.
    tls = (
        {"ssl_context": context, "auth_require_tls": False} if scheme == "smtps" else {"tls_context": context}
    )
    with mail_server(authenticator=check, **tls) as mailbox:
        configure(SMTP_URL=f"{scheme}://exchange:p%40ss@127.0.0.1:{mailbox.port}")
        tell(world.provider)
        post()
        assert (passwords, stored(select(OutgoingEmail.error))[0][:9]) == ([], "No secure")
        monkeypatch.setenv("SSL_CERT_FILE", certificate[0])
        post(0.1)
    assert (passwords, mailbox.recipients) == ([b"p@ss"], ["manager@example.org"])


@pytest.mark.parametrize(
    ("owner", "name", "is_bad"),
    [
        (composing, "compose", lambda group: group[0].address == "ann@example.org"),
        (smtplib.SMTP, "rcpt", lambda _, address, *__: address == "ann@example.org"),
    ],
)
def test_an_email_that_cannot_be_written_stops_no_other(world, mailbox, owner, name, is_bad):
    for reader in ("ann", "bob"):
        a_reader(world.provider, reader)
    tell(world.provider)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(owner, name, failing_on(getattr(owner, name), is_bad))
        post()
        post(1)
    assert mailbox.recipients == ["bob@example.org"]
    assert failures() == ["Failed on email 1. ValueError: It is damaged."]
    post(2)
    assert (mailbox.recipients, failures()) == (["ann@example.org", "bob@example.org"], [])


@pytest.mark.both_databases
def test_a_backlog_is_one_job_and_an_urgent_email_goes_before_most_of_it(world, mailbox, monkeypatch):
    monkeypatch.setattr(sending, "EMAILS_AT_A_TIME", 1)
    a_reader(world.provider, "ann")
    for title in ("Routine", "Routine", "Urgent"):
        tell(world.provider, title, urgent=title == "Urgent")
        db.session.commit()
    assert waiting_jobs() == ["mail.send_due"]
    post()
    assert ["Routine" in one["Subject"] for one in mailbox.messages] == [False, True, True]
