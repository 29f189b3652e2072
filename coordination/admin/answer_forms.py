"""Replies and answers, cell by cell."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import groupby
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from coordination.admin.case_forms import OrderedForm, RoundForm, their_reference_field, time_field
from coordination.admin.case_page import findings_on_theirs
from coordination.desk.mail import their_reference_in
from coordination.models import Item, Outcome
from coordination.models.states import REPLIES
from coordination.register.neighbours import NEARBY_KM
from coordination.register.power import total_erp_dbw
from coordination.register.proposals import propose
from coordination.register.rules import Rules
from lvlt.arrangement.acts import Answer
from lvlt.office.pages.fields import NumberField
from lvlt.office.pages.forms import StepForm, long_text
from lvlt.office.pages.presenting import Note, Tone

ERP_RANGE_DBW = (-60, 70)
CELLS_A_PAGE = 200


class CellByCellForm(StepForm):
    """A long request has fields for one page of cells. The others keep the suggested answers."""

    page_template = "coordination/answers.html"
    outcomes: list[tuple[str, Any]]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.items, self.cell_names = self.offered_items(), set[str]()
        shared = set(self.fields)
        self.suggestions = dict(zip(self.items, self.suggested(), strict=True))
        self.page = Paginator(self.items, CELLS_A_PAGE).get_page(self.query.get("page"))
        for item in self.page:
            answer = self.suggestions[item]
            self.fields |= {
                f"outcome_{item.pk}": forms.ChoiceField(
                    label=_("Answer"), choices=self.outcomes, required=False, initial=answer.outcome
                ),
                f"max_erp_dbw_{item.pk}": NumberField(
                    label=_("Highest e.r.p. (dBW)"),
                    required=False,
                    initial=answer.max_erp_dbw,
                    min_value=ERP_RANGE_DBW[0],
                    max_value=ERP_RANGE_DBW[1],
                ),
                f"remark_{item.pk}": long_text(_("Conditions or reasons"), required=False),
            }
            self.initial[f"remark_{item.pk}"] = answer.remark
        self.cell_names = set(self.fields) - shared

    @property
    def shared_names(self) -> list[str]:
        return [name for name in self.fields if name not in self.cell_names]

    def offered_items(self) -> list[Item]:
        return list(self.record.current_items())

    def suggested(self) -> list[Answer]:
        return [Answer("") for _item in self.items]

    def shared_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.shared_names]

    def rows(self) -> list[dict[str, Any]]:
        return [
            {
                "item": item,
                "erp_dbw": total_erp_dbw(item.shown.record),
                "fields": [
                    self[f"{name}_{item.pk}"] for name in ("outcome", "max_erp_dbw", "remark")
                ],
            }
            for item in self.page
        ]

    def rounds(self) -> list[dict[str, Any]]:
        """The rows by round. Those of the rounds that are probably not meant lie folded."""
        meant = str(self["round"].value()) if "round" in self.fields else None
        found = []
        for number, group in groupby(self.rows(), lambda row: row["item"].round):
            rows = list(group)
            is_used = any(field.value() for row in rows for field in row["fields"])
            is_open = meant in (None, str(number)) or is_used
            found.append({"number": number, "rows": rows, "is_open": is_open})
        return found

    def clean(self) -> None:
        self.answers: dict[int, Answer] = {}
        if self.errors:
            return
        for item in self.items:
            answer = self.answer_given(item)
            if answer.outcome:
                self.answers[item.pk] = answer
            self.check_answer(item, answer)
        super().clean()

    def answer_given(self, item: Item) -> Answer:
        if f"outcome_{item.pk}" not in self.fields:
            return self.suggestions[item]
        names = ("outcome", "remark", "max_erp_dbw")
        return Answer(*(self.cleaned_data[f"{name}_{item.pk}"] for name in names))

    def refuse_answer(self, item: Item, name: str, text: str) -> None:
        if f"{name}_{item.pk}" in self.fields:
            self.add_error(f"{name}_{item.pk}", text)
        elif not self.non_field_errors():
            page = self.items.index(item) // CELLS_A_PAGE + 1
            frame = gettext("%(cell)s, on page %(page)s: %(cause)s")
            self.add_error(None, frame % {"cell": item, "page": page, "cause": text})

    def check_answer(self, item: Item, answer: Answer) -> None:
        if (
            answer.outcome == Outcome.CONDITIONS
            and not answer.remark
            and answer.max_erp_dbw is None
        ):
            self.refuse_answer(
                item, "remark", gettext("State the conditions, or the highest e.r.p.")
            )

    def arguments(self) -> dict[str, Any]:
        shared = {n: value for n, value in self.cleaned_data.items() if n not in self.cell_names}
        return shared | {"answers": self.answers}


class TheirAnswersForm(CellByCellForm):
    outcomes = [
        ("", _("Not in this reply")),
        *((outcome.value, outcome.label) for outcome in REPLIES),
    ]

    def said(self) -> Mapping[int, Answer | None]:
        return self.answers

    def check_answer(self, item: Item, answer: Answer) -> None:
        super().check_answer(item, answer)
        if answer.max_erp_dbw is not None and answer.outcome != Outcome.CONDITIONS:
            text = gettext("A limit on power is a condition: choose “Agreed with conditions”.")
            self.refuse_answer(item, "outcome", text)
        elif answer.remark and not answer.outcome:
            self.refuse_answer(item, "outcome", gettext("Choose the answer that this goes with."))


class ReplyForm(TheirAnswersForm, OrderedForm, RoundForm):
    explanation = _("For a cell that their reply passes over, the clock runs on.")

    received_at = time_field()
    their_reference = their_reference_field()
    others = forms.ChoiceField(
        label=_("One answer for all the cells still open"),
        choices=[choice for choice in TheirAnswersForm.outcomes if choice[0] != Outcome.CONDITIONS],
        required=False,
        help_text=_("For each cell that has no answer yet, and is given none below."),
    )
    field_order = ["came_last", "received_on", "received_at", "round"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["their_reference"] = their_reference_in(self.mail, self.record)
        self.keep_the_day_of_the_mail()
        clock = self.record.rounds()[self.proposed_round].clock
        if self.mail:
            del self.fields["received_at"]
        elif clock and clock.has_run_out(timezone.localdate()):
            self.initial["received_on"] = None  # "today" would make a timely reply a late one
        if len(self.items) == len(self.asked) and not self.page.has_other_pages():
            del self.fields["others"]

    def offered_items(self) -> list[Item]:
        sent = self.record.items.exclude(assessment=None).select_related("assessment")
        return list(sent.order_by("-round", "pk"))

    def answer_given(self, item: Item) -> Answer:
        answer = super().answer_given(item)
        if answer.outcome or item.outcome in REPLIES or item.round != self.chosen_round:
            return answer
        return replace(answer, outcome=self.cleaned_data.get("others", ""))

    def arguments(self) -> dict[str, Any]:
        given = super().arguments()
        return {name: given[name] for name in given if name not in ("others", "round")}

    def mail_notes(self) -> Iterator[Note]:
        yield from super().mail_notes()
        theirs = self.mail.data_of("case.reply").get("round") if self.mail else None
        if isinstance(theirs, int) and theirs != self.proposed_round:
            text = gettext(
                "They answer round %(theirs)s by their count, but the message belongs to our "
                "round %(ours)s. Make sure which cells they mean."
            )
            yield Note(text % {"theirs": theirs, "ours": self.proposed_round}, Tone.BAD)

    def suggested(self) -> list[Answer]:
        given = self.mail.data_of("case.reply").get("answers") if self.mail else None
        rows = [row for row in given if isinstance(row, dict)] if isinstance(given, list) else []
        by_cell = {f"{row.get('station')} / {row.get('cell')}": row for row in rows}
        by_reference = {str(row.get("notice_reference")): row for row in rows}
        return [
            _answer_in(by_reference.get(item.notice_reference) or by_cell.get(str(item), {}))
            if item.round == self.proposed_round
            else Answer("")
            for item in self.items
        ]


def _answer_in(row: dict[str, Any]) -> Answer:
    """From another installation's attachment, which nothing vouches for."""
    outcome, remark, erp = row.get("outcome"), row.get("remark"), row.get("max_erp_dbw")
    return Answer(
        str(outcome) if outcome in REPLIES else "",
        remark if isinstance(remark, str) else "",
        erp if isinstance(erp, int | float) and abs(erp) < 1000 else None,
    )


class AnswerForm(CellByCellForm):
    button = _("Save our answer")
    explanation = _(
        "The answers are proposed from our own prediction. Write in English: an Approver will "
        "release them as a letter. The highest e.r.p. counts only when you agree on conditions."
    )
    outcomes = [
        (Outcome.AGREED, _("Agree")),
        (Outcome.CONDITIONS, _("Agree on conditions")),
        (Outcome.OBJECTED, _("Object")),
        (Outcome.MORE_DATA, _("Ask for data")),
    ]

    nearby_km = NEARBY_KM

    note = long_text(_("Note in the letter"), required=False)
    for_all = forms.ChoiceField(
        label=_("One answer for all the cells"),
        choices=[("", _("No: each has its own")), *outcomes],
        required=False,
        help_text=_("It replaces the answers on every page."),
    )
    remark_for_all = long_text(_("Conditions or reasons for all the cells"), required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.page.has_other_pages():
            del self.fields["for_all"], self.fields["remark_for_all"]

    def rows(self) -> list[dict[str, Any]]:
        """Each with what the answer should rest on."""
        found = findings_on_theirs(list(self.page))
        return [row | {"findings": one} for row, one in zip(super().rows(), found, strict=True)]

    def answer_given(self, item: Item) -> Answer:
        if outcome := self.cleaned_data.get("for_all"):
            return Answer(outcome, self.cleaned_data["remark_for_all"])
        return super().answer_given(item)

    def refuse_answer(self, item: Item, name: str, text: str) -> None:
        if not self.cleaned_data.get("for_all"):
            super().refuse_answer(item, name, text)
        elif not self.errors:
            self.errors["remark_for_all"] = self.error_class([text])

    def arguments(self) -> dict[str, Any]:
        return {name: v for name, v in super().arguments().items() if "for_all" not in name}

    def suggested(self) -> list[Answer]:
        self.initial["note"], rules = self.record.note, Rules.on()
        return [
            Answer(item.drafted_outcome, item.remark, item.max_erp_dbw)
            if item.drafted_outcome
            else propose(item.shown, rules)
            for item in self.items
        ]

    def check_answer(self, item: Item, answer: Answer) -> None:
        super().check_answer(item, answer)
        if answer.outcome in (Outcome.OBJECTED, Outcome.MORE_DATA) and not answer.remark:
            self.refuse_answer(
                item, "remark", gettext("Give the reasons, or the data that we need.")
            )
