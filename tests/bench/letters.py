"""The preview of a large request. Run with `python -m tests.bench.letters`."""

import io
import logging
import os
import resource
import time

import django

CELLS = 500


def main():
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from django.contrib.auth.models import User
    from django.core.management import call_command
    from django.test import Client

    from coordination.models import Case, Cell
    from lvlt.office.models import Proof
    from tests.bench.prediction import baseline_ms
    from tests.fixtures.crowd import add_cells

    logging.disable(logging.INFO)
    call_command("demo", stdout=io.StringIO(), stderr=io.StringIO())
    add_cells(4 * CELLS)
    client = Client(SERVER_NAME="localhost")
    client.force_login(User.objects.get(username="approver"))
    cells = Cell.objects.ours().filter(standing="coordinate", items=None).order_by("-pk")
    chosen = list(cells.values_list("pk", flat=True)[:CELLS])
    client.post("/admin/coordination/cell/", {"action": "open_a_case", "_selected_action": chosen})
    case = Case.objects.latest("pk")
    assert case.items.count() == CELLS
    release = f"{case.get_absolute_url()}step/release/"

    def timed(name, data):
        cpu, clock = time.process_time(), time.perf_counter()
        assert client.post(release, data).status_code in (200, 302)
        cpu, clock = time.process_time() - cpu, time.perf_counter() - clock
        peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        ratio = 1000 * cpu / baseline_ms()[0]
        print(f"{name:<28}{cpu:>7.1f}{clock:>9.1f}{ratio:>12.0f}{peak_mb:>9.0f}")

    print(f"{f'A request of {CELLS} cells':<28}  CPU s  clock s  CPU ÷ base  peak MB")
    timed("Preview", {})
    timed("Release", {"proof": Proof.objects.latest("pk").pk})
    assert Case.objects.get(pk=case.pk).state != case.state


if __name__ == "__main__":
    main()
