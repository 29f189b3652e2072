"""A drive test at the limit of an upload. Run with `python -m tests.bench.complaints`."""

import io
import logging
import os
import time
from contextlib import contextmanager
from datetime import timedelta
from unittest import mock

import django
import numpy as np
import shapely

ROWS = 100_000
CELLS = 10_000


def drive_test():
    """One reading every 20 cm, along 20 km of a river border."""
    from django.utils import timezone

    from lvlt.formats.readings import ReadingRecord, readings_csv
    from lvlt.radio import geodesy
    from tests.fixtures.complaints import border_in_metres

    random, began_at = np.random.default_rng(1), timezone.now() - timedelta(2)
    corners = shapely.get_coordinates(border_in_metres().interpolate(np.arange(2001) * 10 + 330e3))
    xy = np.column_stack([np.interp(np.arange(ROWS) / 50, range(2001), c) for c in corners.T])
    places = geodesy.to_degrees(shapely.multipoints(xy + random.normal(0, 20, xy.shape)))
    rows = zip(shapely.get_coordinates(places).round(6), random.normal(50, 6, ROWS), strict=True)
    return readings_csv(
        ReadingRecord(lat, lon, began_at + timedelta(0, n), 3, 2320, 20, round(field, 1), pci=100)
        for n, ((lon, lat), field) in enumerate(rows)
    )


def timed(name, request):
    start = time.process_time()
    response = request()
    assert response.status_code in (200, 302), name
    print(f"{name:<44}{time.process_time() - start:>6.1f}", flush=True)
    return response


def forget_the_preview():
    """The release may reach another process than the preview did."""
    from interference.evidence import columns

    columns.load.cache_clear()


@contextmanager
def watching_the_lock():
    """Gives the seconds of processor time and of the clock for each `trail.writing()`."""
    from lvlt.audit import trail

    held, writing = [], trail.writing

    @contextmanager
    def watched():
        start = np.array([time.process_time(), time.perf_counter()])
        with writing():
            yield
        held.append([time.process_time(), time.perf_counter()] - start)

    with mock.patch.object(trail, "writing", watched):
        yield held


def main():
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from django.contrib.auth.models import User
    from django.core.files.uploadedfile import SimpleUploadedFile
    from django.core.management import call_command
    from django.test import Client

    from coordination.models import Case
    from interference.models import PendingFile
    from lvlt.office.models import Proof
    from tests.fixtures.complaints import our_complaint, their_complaint, url
    from tests.fixtures.crowd import grow_to

    logging.disable(logging.INFO)
    call_command("demo", stdout=io.StringIO(), stderr=io.StringIO())
    grow_to(cells=CELLS, cases=Case.objects.count(), entries=0)
    client, ours, theirs = Client(SERVER_NAME="localhost"), our_complaint([]), their_complaint()
    client.force_login(User.objects.get(username="approver"))
    file, release = SimpleUploadedFile("drive.csv", drive_test()), url("step", ours, "report")

    print(f"Seconds of processor time, with {ROWS:,} readings and {CELLS:,} cells")
    upload = url("upload", ours)
    timed("Upload and preview", lambda: client.post(upload, {"file": file}, follow=True))
    timed("Confirm", lambda: client.post(url("confirm", ours, PendingFile.objects.get())))
    timed("The complaint's page, first time", lambda: client.get(url("page", ours)))
    timed("The complaint's page, again", lambda: client.get(url("page", ours)))
    timed("Preview the message with the report", lambda: client.post(release))
    forget_the_preview()
    with watching_the_lock() as held:
        timed("Release", lambda: client.post(release, {"proof": Proof.objects.get().pk}))
    cpu, clock = np.max(held, axis=0)
    print(f"{'  of that, other writers wait':<44}{cpu:>6.2f} ({clock:.2f} by the clock)")
    timed("Dossier", lambda: client.get(url("dossier", ours)))
    timed("Their complaint, ranking our cells", lambda: client.get(url("page", theirs)))
    print(f"The message has {ours.reports.get().message.raw.size / 1e6:.1f} MB.")


if __name__ == "__main__":
    main()
