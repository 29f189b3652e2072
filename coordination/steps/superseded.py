"""Names of release 0.1.0 that the product no longer needs.

The functions wrote conclusions, and now record the acts that give them.
"""

from datetime import date

from django_fsm import RETURN_VALUE

from coordination.models import Case, Item, Outcome
from coordination.models.states import State
from coordination.steps import acts, corrections
from lvlt.arrangement.acts import Answer, Kind
from lvlt.mail import outbox

FOLLOWS_THE_CELLS = RETURN_VALUE(*State)
UNACKNOWLEDGED = [lambda case: not case.receipt_confirmed]
WITHOUT_CELLS = [lambda case: not case.title]
RESTING_ON_THE_CLOCK = [lambda case: not case.decided_on or case.has_deemed_cells()]
NO_ANSWER_ON_ITS_WAY = [lambda case: not case.answer or case.answer.has_come_to_nothing]


def set_receipt(case: Case, received_on: date | None) -> None:
    dating = acts.standing(case, Kind.RECEIPT) + acts.standing(case, Kind.REQUEST)
    for act in dating:
        acts.amend(case, act, effective_on=received_on)
    if not dating:
        acts.record(case, Kind.REQUEST, received_on)


def decide(item: Item, case: Case, outcome: str, day: date | None) -> None:
    if outcome == Outcome.PENDING:
        while item.pk in corrections.last_answers(case):
            corrections.strike_reply.work(case, [item], "")
    elif outcome in (Outcome.DEEMED, Outcome.WITHDRAWN):
        kind = Kind.DEEMING if outcome == Outcome.DEEMED else Kind.WITHDRAWAL
        acts.record(case, kind, day, round=item.round, cells=[item.pk])
    else:
        answer = Answer(outcome, item.remark, item.max_erp_dbw)
        acts.record(case, Kind.ANSWER, day, round=item.round, cells={item.pk: answer})
    item.refresh_from_db()


def withdraw_cells(case: Case, day: date) -> None:
    acts.record(case, Kind.WITHDRAWAL, day)
    cancel_unsent(case)


def cancel_unsent(case: Case) -> None:
    for message in filter(None, (case.request, case.reminder, case.answer)):
        outbox.cancel(message)
