import json
import logging
from dataclasses import replace

import pytest

from exchange.app import create_app
from exchange.core import outbox
from exchange.core.database import db
from exchange.operations.logs import JsonFormatter
from tests.builders import a_line
from tests.clients import Api, signed_in

attempts = []


def fails_once():
    attempts.append(1)
    if len(attempts) % 2:
        raise RuntimeError("the printer is on fire")


@pytest.fixture
def host(world):
    world.state.hosts_exchange = True
    return world.state


@pytest.fixture
def failed_job(app):
    attempts.clear()
    outbox.install([outbox.JobSpec("tests.fails_once", fails_once)])
    job = outbox.enqueue(fails_once)
    db.session.commit()
    outbox.run_job(job.id)
    return job


def test_a_failed_job_is_shown_with_its_cause_and_can_be_retried(host, failed_job):
    operator = signed_in(host)
    assert "the printer is on fire" in operator.get("/failed-jobs").text
    assert "No job has failed" in operator.submit("/failed-jobs/retry", {"ids": failed_job.id}).text
    outbox.run_job(failed_job.id)
    assert failed_job.state == "done"


def test_only_the_host_sees_jobs_and_metrics(world, host, failed_job):
    county = Api(world.provider)
    calls = [("GET", "/failed-jobs"), ("POST", f"/failed-jobs/{failed_job.id}/retry"), ("GET", "/metrics")]
    assert [county.send(*call).status_code for call in calls] == [403, 403, 403]
    assert "that of its first admin" in county.send("GET", "/metrics").text
    assert [job["name"] for job in Api(host).get("/failed-jobs")["items"]] == ["tests.fails_once"]


def test_metrics_count_requests_by_route_and_orders_by_state(world, host):
    scraper = Api(host, "viewer")
    scraper.send("GET", f"/orders/{a_line(world.requester).order_id}")
    text = scraper.send("GET", "/metrics").text
    assert 'exchange_orders{state="open"} 1.0' in text
    assert 'route="/api/v1/orders/<int:order_id>",status="200"' in text


def test_a_log_line_names_the_request_and_holds_no_secret(app, caplog):
    caplog.set_level(logging.INFO)
    caplog.handler.setFormatter(JsonFormatter())
    reply = app.test_client().get("/join/s3cret?token=s3cret", headers={"X-Request-ID": "from-the-proxy"})
    line = json.loads(caplog.text.splitlines()[-1])
    assert (line["request_id"], line["route"], line["status"]) == ("from-the-proxy", "/join/<secret>", 404)
    assert reply.headers["X-Request-ID"] == "from-the-proxy"
    assert "s3cret" not in caplog.text


def test_a_server_is_ready_without_redis_but_not_without_its_database(app, tmp_path):
    settings = replace(app.extensions["settings"], redis_url=f"unix://{tmp_path}/no-redis")
    reply = create_app(settings).test_client().get("/readyz")
    assert (reply.status_code, reply.json["queue"]) == (200, "unreachable")

    client = create_app(replace(settings, database_url=f"sqlite:///{tmp_path}/missing/db")).test_client()
    assert (client.get("/readyz").status_code, client.get("/healthz").status_code) == (503, 200)
