from django.db import OperationalError, connection

from lvlt.office.models import Pulse
from lvlt.office.workflow.sweep import PULSE, sweep


def test_a_failing_job_is_logged_without_asking_the_database_and_stops_no_other(
    transactional_db, office, caplog
):
    def refuse(execute, sql, params, many, context):
        if '"office_proof"' in sql or '"interference_pendingfile"' in sql:
            raise OperationalError("The database is away")
        return execute(sql, params, many, context)

    with connection.execute_wrapper(refuse):
        failed = sweep()
        logged = caplog.messages

    assert failed == [
        "interference.evidence.uploads.discard_forgotten_files",
        "lvlt.office.workflow.sweep.discard_old_proofs",
    ]
    assert (
        sorted(line.removeprefix("The sweep failed in ").split(":")[0] for line in logged) == failed
    )
    assert Pulse.objects.get(name=PULSE).fault == ", ".join(failed)
