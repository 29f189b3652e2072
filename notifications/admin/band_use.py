"""For any day: what each Party had told the other, who sent it, and what followed."""

from datetime import date

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from lvlt.arrangement.bands import format_mhz
from lvlt.office.pages.fields import DayField
from lvlt.office.pages.site import MenuItem, Section, desk
from lvlt.office.roles import PREPARE
from notifications.admin.followed import what_followed
from notifications.use.chart import Chart
from notifications.use.in_force import replay, told_of
from notifications.use.ledger import Ledger
from notifications.use.suggestions import suggestions

LATEST_NOTICES = 25  # besides those in force


class DayForm(forms.Form):
    day = DayField(label=_("Day"), required=False)
    as_known = forms.BooleanField(
        label=_("Only what had been sent or received by then"), required=False
    )


@desk.page("notices/band-use/", "band_use", menu=MenuItem(Section.NOTICES, _("Band use"), 20))
def band_use(request: HttpRequest) -> HttpResponse:
    today = timezone.localdate()
    form = DayForm({"day": today.isoformat()} | request.GET.dict())
    asked = form.cleaned_data if form.is_valid() else {}
    day, ledger = asked.get("day") or today, Ledger.read()
    given = told_of(ledger.given, day) if asked.get("as_known") else ledger.given
    in_force = replay(day, given)
    holding = {holding.declaration.source for holding in in_force.holdings}
    by_then = [n for n in reversed(given) if min(n.effective_on, n.told_on or date.max) <= day]
    shown = [n for index, n in enumerate(by_then) if index < LATEST_NOTICES or n.pk in holding]
    days = {notice.effective_on for notice in ledger.given}
    followed, flagged = what_followed(shown), ledger.flagged()
    return desk.render(
        request,
        "notifications/band_use.html",
        title=_("Band use"),
        form=form,
        day=day,
        as_known=asked.get("as_known"),
        earlier=max((other for other in days if other < day), default=None),
        later=min((other for other in days if other > day), default=None),
        has_ended=ledger.ends_on is not None and day >= ledger.ends_on,
        chart=Chart(ledger.band_on(day), in_force, {notice.pk: notice for notice in given}),
        in_force=in_force,
        aligned=[
            *map(str, in_force.aligned_lte_bands()),
            *(f"{format_mhz(mhz)} MHz" for mhz in in_force.aligned_lte_centres_mhz()),
        ],
        rows=[(n, n.pk in holding, n.pk in flagged, followed[n.pk]) for n in shown],
        rows_are_cut=len(shown) < len(by_then),
        suggestions=list(suggestions.collect()) if day == today else [],
        may_draft=request.user.has_perm(PREPARE),
    )
