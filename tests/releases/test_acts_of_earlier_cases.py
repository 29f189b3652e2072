"""crossed/0.1.0.sqlite3.xz holds cases as 0.1.0 left them. Each cell is named for its case."""

import lzma

from tests.releases.keep import FOLDER

AFTER_THE_UPGRADE = """
    from coordination.models import Case, Cell
    from lvlt.audit.events import sentence
    from lvlt.office.models import Alert

    alerts = Alert.objects.filter(dismissed=False, key__regex="^(upgrade|reply-unknown)")
    result = {
        "cells": {c.name: [c.standing, c.station.latitude] for c in Cell.objects.all()},
        "alerts": {alert.entry.about_label: sentence(alert.entry) for alert in alerts},
        "concluded again": Entry.objects.filter(kind="case.conclude_again").count(),
        "acts": {
            case.title and case.items.first().shown.record.cell: [
                f"{act.kind} {act.effective_on}" + " struck" * act.struck + " mail" * bool(act.mail)
                for act in case.present_acts()
            ]
            for case in Case.objects.all()
        },
    }
"""


def test_the_upgrade_builds_the_acts_and_tells_of_each_standing_that_changes(install):
    office = install()
    office.data_dir.mkdir()
    kept = (FOLDER / "crossed" / "0.1.0.sqlite3.xz").read_bytes()
    (office.data_dir / "lvlt.sqlite3").write_bytes(lzma.decompress(kept))
    office.run("migrate")
    found = office.python(AFTER_THE_UPGRADE)

    assert {name: standing for name, (standing, _) in found["cells"].items()} == {
        **dict.fromkeys(["struck", "asked again"], "not_agreed"),
        **dict.fromkeys(["capped", "withdrawn", "discarded"], "coordinate"),
        **dict.fromkeys(["newest first", "agreed", "redated"], "coordinated"),
        **dict.fromkeys(["namesake", "far", "successor", "silent"], "coordinated"),
        **dict.fromkeys(["suppressed", "replaced"], "retired"),
        "bounced": "pending",
    }
    assert (found["cells"]["namesake"][1], found["cells"]["far"][1]) == (56.32, 56.27)
    assert "was “Coordinated”, and is now “Not agreed”" in found["alerts"].pop("Eleja / struck")
    assert "without what it said" in found["alerts"].pop("LVA-C-2026-0003")
    assert {"Eleja / asked again", "Eleja / capped"} <= set(found["alerts"])
    assert found["concluded again"] == 1
    assert found["acts"]["agreed"] == [
        "request 2026-01-10",
        "answer 2026-01-20 mail",
        "withdrawal 2026-01-30",
    ]
    assert found["acts"]["struck"][1:3] == ["answer 2026-01-20", "answer 2026-01-30 struck"]
    office.run("verify_audit")
