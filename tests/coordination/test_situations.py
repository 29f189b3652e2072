import re
import tomllib

import pytest

from lvlt.office.refusals import Refused
from lvlt.office.trail.verification import verify
from lvlt.office.workflow.sweep import sweep
from tests.fixtures.situations import Play, day
from tests.shared import ROOT

SITUATIONS = [
    situation
    for path in sorted((ROOT / "tests" / "situations").glob("*.toml"))
    for situation in tomllib.loads(path.read_text())["situation"]
]
CAN_WAIT = re.compile(r": they (answer|withdraw|confirm|suppress|cancel)")
pytestmark = pytest.mark.usefixtures("without_pdfs")


def in_order(play, acts, last_day):
    for line in acts:
        play.enter(line)


def late_and_newest_first(play, acts, last_day):
    """What they did is entered only when a step of ours needs it, or else after the last day."""
    waiting = []
    for line in acts:
        if CAN_WAIT.search(line):
            waiting.append(line)
            continue
        if re.search("resubmit|we request|strike", line):
            while waiting:
                play.enter(waiting.pop())
        play.enter(line)
    play.reach(last_day)
    while waiting:
        play.enter(waiting.pop())


@pytest.mark.parametrize("enter", [in_order, late_and_newest_first])
@pytest.mark.parametrize("situation", SITUATIONS, ids=lambda situation: situation["name"])
def test_situation(approver, go_to, situation, enter):
    play = Play(approver, go_to)
    expected = [re.fullmatch(r"(\d+): (\w+) (\S+)", line).groups() for line in situation["then"]]
    last_day = max(day(number) for number, _, _ in expected)
    enter(play, situation["acts"], last_day)
    play.reach(last_day)
    assert sweep() == []
    for number, name, standings in expected:
        assert play.standing(name, day(number)) in standings.split("|"), f"{name} on day {number}"
    assert verify().faults == []


@pytest.mark.parametrize(
    ("acts", "cause"),
    [
        (["5: they request A at 25", "4: they withdraw round 1"], "only received on 15 Jan"),
        (["5: we request A at 25", "4: they answer round 1: A agreed"], "only released on 15 Jan"),
        (
            [
                "0: they request A at 25",
                "3: we answer round 1: A agreed",
                "9: we correct the request of day 0 to day 4",
            ],
            "“Answer” of 13 Jan 2026 would precede its request",
        ),
    ],
)
def test_no_act_precedes_its_request(approver, go_to, acts, cause):
    play = Play(approver, go_to)
    in_order(play, acts[:-1], None)
    with pytest.raises(Refused, match=cause):
        play.enter(acts[-1])
