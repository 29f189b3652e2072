"""schemathesis calls every operation with what the description allows, and with what it forbids."""

from collections import Counter

import hypothesis
import pytest
import schemathesis
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections
from hypothesis import strategies
from schemathesis import GenerationMode, checks

from coordination.models import Case, Cell, Upload
from interference.models import Complaint
from lvlt.mail.models import Document
from notifications.models import Notice
from tests.api.calling import ROW, program_of

EXAMPLES = 20  # for each operation
MODELS = {
    "cells": Cell,
    "cell-lists": Upload,
    "cases": Case,
    "notices": Notice,
    "complaints": Complaint,
    "documents": Document,
}


@pytest.fixture
def application():
    """As the test client does, keeps a request from closing the test's connection."""
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield get_wsgi_application()
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def test_the_api_keeps_to_its_description(demo, application, settings):
    settings.LVLT_API_REQUESTS_PER_MINUTE = 10**6
    program = program_of(demo["Officer"], may_write=True)
    schema = schemathesis.openapi.from_wsgi("/api/v1/openapi.json", application)
    schema.validate()
    headers, statuses = {"Authorization": f"Bearer {program.secret}"}, Counter()
    held_to = [
        checks.not_a_server_error,
        checks.status_code_conformance,
        checks.content_type_conformance,
        checks.response_schema_conformance,
    ]
    for operation in (found.ok() for found in schema.get_all_operations()):
        cases = [operation.as_strategy(generation_mode=mode) for mode in GenerationMode]
        cases.append(operation.as_strategy().map(nearly_sound))

        @hypothesis.seed(2300)
        @hypothesis.settings(
            max_examples=EXAMPLES,
            suppress_health_check=list(hypothesis.HealthCheck),
            phases=[hypothesis.Phase.explicit, hypothesis.Phase.generate],
        )
        @hypothesis.example(sound_case(operation))
        @hypothesis.given(strategies.one_of(cases))
        def call(case):
            response = case.call_and_validate(headers=headers, checks=held_to)
            statuses[case.operation.label, response.status_code // 100] += 1

        call()
        assert statuses[operation.label, 2], f"{operation.label} never succeeded"
        assert statuses[operation.label, 4], f"{operation.label} never refused"


def sound_case(operation):
    """Chance alone would seldom find a record, and never make a cell."""
    if operation.method.lower() == "post":
        return operation.Case(body={"cells": [ROW]}, media_type="application/json")
    if not operation.path.endswith("{id}"):
        return operation.Case()
    model = MODELS[operation.path.split("/")[3]]
    return operation.Case(path_parameters={"id": model.objects.earliest("pk").pk})


def nearly_sound(case):
    """Puts the generated values into whole rows, which get past the reader's first checks."""
    if case.media_type == "application/json":
        case.body = {"cells": [ROW | row for row in case.body["cells"]]}
        case.query = {}
    return case
