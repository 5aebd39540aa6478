"""Schemathesis against the OpenAPI document, in this process. No job runs, so nothing is ever sent on."""

import contextvars

import hypothesis
import pytest
import schemathesis
from hypothesis import HealthCheck, Phase
from schemathesis.checks import not_a_server_error
from schemathesis.core.failures import FailureGroup
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from tests.clients import Api
from tests.faults.sites import findings
from tests.faults.sizes import IS_LONG, SEED, sized
from tests.security.routes import calls_out, organization, record_ids

CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]
MODES = list(schemathesis.GenerationMode) if IS_LONG else [schemathesis.GenerationMode.POSITIVE]


def cases_for(operation, mode):
    cases = []

    @hypothesis.seed(SEED)
    @hypothesis.settings(
        max_examples=sized(2, 15), phases=[Phase.generate], suppress_health_check=list(HealthCheck)
    )
    @hypothesis.given(operation.as_strategy(generation_mode=mode))
    def collect(case):
        cases.append(case)

    try:
        collect()
    except (hypothesis.errors.Unsatisfiable, schemathesis.core.control.SkipTest):
        assert mode.is_negative, f"{operation.label} takes nothing"
    return cases


def aim_at_real_records(case, ids, turn):
    """A random ID finds nothing, and would test only the 404. Later turns wander among the first few."""
    for values in (case.path_parameters, case.body):
        for name, value in values.items() if isinstance(values, dict) else ():
            if name.endswith("_id") and isinstance(value, int):
                values[name] = ids.get(name, 1) if turn % 4 < 2 else 1 + (value + turn) % 18


@pytest.mark.system
def test_no_generated_request_gets_a_500_or_a_reply_that_breaks_its_schema(demo):
    ids, tokens = record_ids(), [Api(organization(code)).token for code in ("NC-129", "NC-183")]
    schema = schemathesis.openapi.from_dict(demo.test_client().get("/api/v1/openapi.json").json)
    operations = [found.ok() for found in schema.get_all_operations()]
    faults, answered = {}, set()
    for operation in sorted(operations, key=lambda one: (one.method != "get", one.method == "delete")):
        if calls_out(operation.label) or (operation.path.endswith(".pdf") and not IS_LONG):
            continue
        for turn, case in enumerate(case for mode in MODES for case in cases_for(operation, mode)):
            aim_at_real_records(case, ids, turn)
            headers = {"Authorization": f"Bearer {tokens[turn % 2]}"}
            reply = contextvars.Context().run(case.call, app=demo, headers=headers)
            try:
                case.validate_response(reply, checks=CHECKS)
            except FailureGroup as group:
                causes = [f"{one.title}: {one.message[:300]}" for one in group.exceptions]
                faults[operation.label] = (causes, case.query, case.body)
            if reply.status_code < 300:
                answered.add(operation.label)
    assert faults == {}
    assert len(answered) > len(operations) / 3
    assert findings() == []
