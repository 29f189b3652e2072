"""Signed-in users browse and act on PostgreSQL. Run with `python -m tests.bench.load`."""

import argparse
import os
import secrets
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from tests.bench._users import STOCK, User
from tests.fixtures.installation import Installation, wait_until
from tests.fixtures.postgres import running_postgres
from tests.fixtures.smtp import SmtpServer

ROLES = ["Officer", "Approver", "Officer", "Viewer"]
# The demo's sites, over and over under other names.
WRITE_CELLS = """
    import dataclasses, itertools, pathlib
    from coordination.demo.network import network
    from lvlt.formats.cells.export import cells_csv
    from lvlt.office.models import our_party

    models = [cell for place in network(our_party()) for cell in place]
    cells = (
        dataclasses.replace(cell, station=f"{{cell.station}} {{copy}}")
        for copy in itertools.count(1)
        for cell in models
    )
    pathlib.Path("cells.csv").write_bytes(cells_csv(list(itertools.islice(cells, {count}))))
"""
ADD_USERS = """
    from django.contrib.auth.hashers import make_password
    from django.db import connection
    from coordination.steps.outgoing import needing_a_request
    from lvlt.office.accounts.access import give_role

    hashed = make_password({password!r})
    for number, role in enumerate({roles!r}):
        give_role(User.objects.create(username=f"user{{number}}", password=hashed), role)
    connection.cursor().execute("ANALYZE")
    kinds = {{"a case": Case, "a cell": Cell, "a station": Station, "a notice": Notice}}
    result = (
        {{what: [row.get_absolute_url() for row in m.objects.all()] for what, m in kinds.items()}},
        list(needing_a_request().filter(items=None).values_list("pk", flat=True)),
    )
"""
UNSENT = "result = OutgoingMessage.objects.filter(state__in=['queued', 'sending']).count()"


def options():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    parser.add_argument("--seconds", type=float, default=300, help="how long the users work")
    parser.add_argument("--users", type=int, default=20, help="how many there are")
    parser.add_argument("--pause", type=float, default=2, help="mean seconds before each request")
    parser.add_argument("--cells", type=int, default=2000, help="added to those of the demo")
    return parser.parse_args()


def signed_in_users(office, given):
    office.run("demo")
    office.python(WRITE_CELLS.format(count=given.cells))
    office.run("import_cells", "cells.csv")
    password = secrets.token_urlsafe()
    roles = [ROLES[number % len(ROLES)] for number in range(given.users)]
    pages, cells = office.python(ADD_USERS.format(password=password, roles=roles))
    if len(cells) < 2 * given.users:
        sys.exit("Too few cells need a request to give each user some. Raise --cells.")
    server = office.serve()
    return [
        User(server.visitor().log_in(f"user{n}", password), role, pages, cells[n :: len(roles)], n)
        for n, role in enumerate(roles)
    ]


def wait_for_the_mail(office):
    wait_until(lambda: office.python(UNSENT) == 0, "the outbox to empty")


def run(users, seconds, pause):
    with ThreadPoolExecutor(len(users)) as pool:
        list(pool.map(lambda user: user.work(seconds, pause), users))


def report(timings):
    ours = [timing for timing in timings if timing.what != STOCK]
    rows = {
        STOCK: [timing for timing in timings if timing.what == STOCK],
        "all of lvlt": ours,
        "browsing": [timing for timing in ours if not timing.acts],
        "acting, with the next page": [timing for timing in ours if timing.acts],
    }
    for what in sorted({timing.what for timing in ours}):
        rows[f"  {what}"] = [timing for timing in ours if timing.what == what]
    if not rows[STOCK]:
        sys.exit("Nobody opened the stock page in so short a run. Raise --seconds.")
    stock = np.percentile([timing.ms for timing in rows[STOCK]], [50, 95])
    print(f"{'':28}{'requests':>9}{'p50 ms':>9}{'p95 ms':>9}{'p50/stock':>11}{'p95/stock':>11}")
    for what, chosen in rows.items():
        if chosen:
            p50, p95 = np.percentile([timing.ms for timing in chosen], [50, 95])
            ratios = f"{p50 / stock[0]:11.2f}{p95 / stock[1]:11.2f}"
            print(f"{what:28}{len(chosen):9}{p50:9.0f}{p95:9.0f}{ratios}")
    low, high = spread_of_ratio(ours, rows[STOCK])
    print(f"Resampled, p95/stock of all of lvlt is from {low:.2f} to {high:.2f} nine times in ten.")


def spread_of_ratio(*groups):
    """Says whether the run was long enough."""
    rng = np.random.default_rng(0)
    ours, stock = (
        np.percentile(rng.choice([timing.ms for timing in group], (1000, len(group))), 95, axis=1)
        for group in groups
    )
    return np.percentile(ours / stock, [5, 95])


def measure(office, smtp, given):
    """Returns the errors."""
    users = signed_in_users(office, given)
    run(users, 3, pause=0)  # every process loads its templates and the border
    wait_for_the_mail(office)
    smtp.envelopes.clear()
    for user in users:
        user.timings, user.released = [], 0

    run(users, given.seconds, given.pause)
    report([timing for user in users for timing in user.timings])
    wait_for_the_mail(office)
    office.run("verify_audit")
    errors = [error for user in users for error in user.errors]
    log = office.servers[0].output.splitlines()
    errors += [line for line in log if " ERROR " in line or " CRITICAL " in line]
    released, arrived = sum(user.released for user in users), len(smtp.received_by())
    if arrived != released:
        errors.append(f"{released} letters were released, but {arrived} arrived")
    print(f"Letters released: {released}. Errors: {len(errors)}.")
    return errors


def main():
    given, smtp = options(), SmtpServer()
    print(
        f"{given.users} users for {given.seconds:g} s, pausing {given.pause:g} s on average; "
        f"the demo and {given.cells} more cells; {os.cpu_count()} processors."
    )
    smtp.controller.start()
    with running_postgres() as postgres, tempfile.TemporaryDirectory() as folder:
        variables = {
            "DJANGO_SETTINGS_MODULE": "tests.bench._stock_settings",
            "DATABASE_URL": postgres.new_database(),
            "EMAIL_URL": smtp.url,
        }
        with Installation(folder, **variables) as office:
            errors = measure(office, smtp, given)
    smtp.controller.stop()
    sys.exit("\n".join(errors) or None)


if __name__ == "__main__":
    main()
