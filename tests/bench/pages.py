"""How pages bear ten times the data. Run with `python -m tests.bench.pages`."""

import argparse
import io
import logging
import os
import time
from importlib import import_module
from statistics import median

FULL = {"cells": 10_000, "cases": 5_000, "entries": 200_000}
REPEATS = 15


def milliseconds(client, url):
    start = time.perf_counter()
    response = client.get(url, follow=True)
    response.getvalue()
    assert response.status_code == 200, url
    return 1000 * (time.perf_counter() - start)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--map", action="store_true", help="only the map, and only more cells")
    only_the_map = parser.parse_args().map
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    import_module("lvlt.wsgi")  # sets Django up as the server does
    from django.contrib.auth.models import User
    from django.core.management import call_command
    from django.test import Client

    from coordination.models import Case
    from tests.bench._map import milliseconds_until_drawn
    from tests.fixtures.crowd import grow_to
    from tests.fixtures.pages import main_pages

    logging.disable(logging.INFO)
    call_command("demo", stdout=io.StringIO(), stderr=io.StringIO())
    approver, client = User.objects.get(username="approver"), Client(SERVER_NAME="localhost")
    client.force_login(approver)
    pages = {} if only_the_map else main_pages(approver)
    pages["The map's data"] = "/admin/map/signs.json"
    times = []
    for share in (10, 1):
        sizes = {name: count // share for name, count in FULL.items()}
        if only_the_map:
            sizes |= {"cases": Case.objects.count(), "entries": 0}
        grow_to(**sizes)
        rounds = [[milliseconds(client, url) for url in pages.values()] for _ in range(REPEATS)]
        times.append([median(of_one) for of_one in zip(*rounds, strict=True)])
        times[-1].append(milliseconds_until_drawn(client, REPEATS))
    print(f"Median ms with {sizes['cells']:,} cells and {sizes['cases']:,} cases")
    print(f"{'':<36} a tenth     all   ratio")
    for name, tenth, full in zip(
        [*pages, "The map, until Chromium has drawn it"], *times, strict=True
    ):
        print(f"{name:<36}{tenth:>8.0f}{full:>8.0f}{full / tenth:>8.2f}")


if __name__ == "__main__":
    main()
