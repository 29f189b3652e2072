"""Random histories of both Parties' requests, entered in two orders, give the same standings."""

from datetime import time

import pytest
from django.db import transaction
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from coordination.models import Case, Cell
from coordination.register.days import Register
from coordination.steps import checks, incoming, outgoing
from lvlt.office.refusals import Refused
from lvlt.office.workflow.sweep import sweep
from tests.fixtures.cases import fresh
from tests.fixtures.situations import DAY_0, Play, day

OUTCOMES = st.sampled_from(["agreed", "objected", "more_data", "conditions", "capped 40"])
POWERS = st.sampled_from(["40", "45", "45 synchronised"])
PICK, GAP = st.integers(0, 20), st.sampled_from([0, 1, 20, 44, 64])


class Histories(RuleBasedStateMachine):
    """Each rule plays a line of tests/situations on its day. What they say may also be put off."""

    user = go_to = None

    def __init__(self):
        super().__init__()
        self.undo = transaction.savepoint()
        self.play, self.number, self.lines = Play(self.user, self.go_to), 0, []

    def happens(self, words, gap=0, can_wait=False):
        self.number += gap
        at = time(len(self.lines) // 60, len(self.lines) % 60).isoformat("minutes")
        line = f"{self.number} {at}: {words}"
        try:
            self.play.enter(line)
        except Refused:
            return
        self.lines.append((line, can_wait))

    def rounds(self, direction):
        numbered = enumerate(self.play.rounds, 1)
        return [(n, fresh(case), r) for n, (case, r) in numbered if case.direction == direction]

    def cells_of(self, case, number):
        return [item.shown.record.cell for item in case.items.filter(round=number)]

    @initialize(power=POWERS)
    def both_parties_ask(self, power):
        self.happens("we begin synchronised use")
        self.happens(f"they request C at {power} as R, D at 40")
        self.happens(f"we request A at {power}, B at 45")

    @rule(gap=GAP, name=st.sampled_from("AB"), power=POWERS)
    def we_ask_again(self, gap, name, power):
        self.happens(f"we set {name} at {power}", gap + 1)
        case = fresh(self.play.rounds[-1][0])
        if outgoing.resubmit.is_next_for(case):
            self.happens(f"we resubmit {name} at {power}")
        elif outgoing.needing_a_request(Cell.objects.filter(name=name)).exists():
            self.happens(f"we request {name} at {power}")

    @rule(gap=GAP, power=POWERS, where=st.sampled_from([" as R", " elsewhere"]))
    def they_ask_again(self, gap, power, where):
        self.happens(f"they request C at {power}{where}", gap + 1)

    @rule(gap=GAP, pick=PICK, outcome=OUTCOMES)
    def they_answer(self, gap, pick, outcome):
        n, case, number = (rounds := self.rounds("outgoing"))[pick % len(rounds)]
        names = self.cells_of(case, number)
        self.happens(f"they answer round {n}: {names[pick % len(names)]} {outcome}", gap, True)

    @rule(gap=GAP, pick=PICK, outcome=OUTCOMES)
    def we_answer(self, gap, pick, outcome):
        n, case, number = (rounds := self.rounds("incoming"))[pick % len(rounds)]
        if incoming.draft_answer.is_next_for(case) and gap < 44:
            answers = ", ".join(f"{name} {outcome}" for name in self.cells_of(case, number))
            self.happens(f"we answer round {n}: {answers}", gap + 1)

    @rule(gap=GAP, pick=PICK)
    def they_withdraw(self, gap, pick):
        n, _case, _number = (rounds := self.rounds("incoming"))[pick % len(rounds)]
        self.happens(f"they withdraw round {n}", gap + 1, True)

    @rule(gap=GAP)
    def they_suppress(self, gap):
        self.happens("they suppress R", gap + 1, True)

    @rule(gap=GAP, who=st.sampled_from(["we", "they"]), verb=st.sampled_from(["begin", "cancel"]))
    def a_notice_is_given(self, gap, who, verb):
        self.happens(f"{who} {verb} synchronised use", gap + 1, True)

    @precondition(lambda self: not any("periods" in line for line, _ in self.lines))
    @rule(gap=GAP, periods=st.sampled_from(["10 + 5", "90 + 30"]))
    def the_periods_are_revised(self, gap, periods):
        self.happens(f"the periods become {periods}", gap + 1)

    @rule(gap=GAP, pick=PICK)
    def a_letter_bounces(self, gap, pick):
        sent_on = (days := sorted(self.play.letters))[pick % len(days)]
        self.happens(f"our letter of day {(sent_on - DAY_0).days} bounces", gap, True)

    @rule(pick=PICK, outcome=OUTCOMES)
    def an_answer_is_entered_in_error_and_struck_out(self, pick, outcome):
        """The other order of entry never hears of it."""
        n, case, number = (rounds := self.rounds("outgoing"))[pick % len(rounds)]
        self.play.enter(
            f"{self.number}: they answer round {n}: {self.cells_of(case, number)[0]} {outcome}"
        )
        self.play.strike_act(fresh(case).acts.filter(kind="answer").last())

    @invariant()
    def stored_conclusions_equal_derived_ones(self):
        assert list(map(str, checks.conclusions_against_acts())) == []

    def standings(self, play):
        play.reach(day(self.number + 70))
        assert sweep() == []
        assert list(map(str, checks.conclusions_against_acts())) == []
        register = Register(Cell.objects.all())
        days = {day(line.split()[0]) for line, _ in self.lines} | {play.today}
        return {
            on: sorted(
                (
                    one.cell.name,
                    one.assessment.record.longitude,
                    one.cell.standing,
                    one.max_erp_dbw or 0,
                )
                for one in register.on(on)
                if one.cell.station.is_ours or one.cell.standing.allows_use
            )
            for on in days
        }, list(Case.objects.order_by("pk").values_list("state", "received_on", "decided_on"))

    def teardown(self):
        try:
            in_order = self.standings(self.play)
            transaction.savepoint_rollback(self.undo)
            late, waiting = Play(self.user, self.go_to), []
            for line, can_wait in self.lines:
                if can_wait:
                    waiting.append(line)
                    continue
                while waiting and ("we re" in line or "we answer" in line):  # it rests on those
                    late.enter(waiting.pop())
                late.enter(line)
            late.reach(day(self.number + 70))
            while waiting:
                late.enter(waiting.pop())
            assert self.standings(late) == in_order, self.lines
        finally:
            transaction.savepoint_rollback(self.undo)


@pytest.mark.usefixtures("without_pdfs")
def test_the_order_of_entry_never_matters(approver, go_to):
    Histories.user, Histories.go_to = approver, staticmethod(go_to)
    quick = settings(
        phases=[Phase.generate],
        max_examples=8,
        stateful_step_count=12,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(Histories, settings=quick)
