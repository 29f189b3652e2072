"""Merging operators, and moving stations to a buyer. Both are shown before they are made."""

from typing import Any, cast

from django import forms
from django.contrib import messages
from django.db import transaction
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from coordination.admin.editing import fingerprint
from coordination.models import Cell, Operator, Station
from coordination.register import transfers
from coordination.register.consequences import standings_moved_by
from lvlt.audit import trail
from lvlt.office.models import our_party
from lvlt.office.pages.site import desk
from lvlt.office.refusals import Refused
from lvlt.office.text import Text

SHOWN_STATIONS = 30


class TransferForm(forms.Form):
    title: Text
    explanation: Text

    to = forms.ModelChoiceField(Operator.objects.filter(successor=None), label=_("New operator"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        ours = Q(stations=None) | Q(stations__country=our_party())
        self.buyers = cast(Any, self.fields["to"])
        self.buyers.queryset = self.buyers.queryset.filter(ours).distinct()

    def moving(self) -> QuerySet[Station]:
        raise NotImplementedError

    def perform(self) -> transfers.Renamed:
        raise NotImplementedError


class MergerForm(TransferForm):
    title = _("Merge into another operator")
    explanation = _(
        "All its stations go to the other operator and keep their coordination. Its name stays as "
        "a former name, so lists under either name find the same cells. A merger cannot be undone."
    )

    def __init__(self, *args: Any, old: Operator) -> None:
        super().__init__(*args)
        self.old = old
        self.buyers.queryset = self.buyers.queryset.exclude(pk=old.pk)

    def moving(self) -> QuerySet[Station]:
        return self.old.stations.filter(country=our_party())

    def perform(self) -> transfers.Renamed:
        return transfers.merge(self.old, self.cleaned_data["to"])


class SaleForm(TransferForm):
    title = _("Move to another operator")
    explanation = _(
        "The stations keep their coordination. Lists that name them under the seller or under "
        "the buyer find the same cells."
    )

    stations = forms.RegexField(r"^\d{1,18}(,\d{1,18})*$", widget=forms.HiddenInput)

    def moving(self) -> QuerySet[Station]:
        given = "" if "stations" in self.errors else self["stations"].value()
        return Station.objects.filter(pk__in=given.split(",") if given else [])

    def perform(self) -> transfers.Renamed:
        return transfers.move_stations(self.moving(), self.cleaned_data["to"])


def transfer_view(request: HttpRequest, form: TransferForm, **context: Any) -> HttpResponse:
    if form.is_valid():
        buyer, renamed = form.cleaned_data["to"], transfers.Renamed()
        try:
            with trail.writing():
                stations = sorted(form.moving().values_list("pk", flat=True))
                moved = standings_moved_by(lambda: renamed.extend(form.perform()))
                foreseen = fingerprint(buyer.pk, stations, renamed, moved)
                if request.POST.get("foreseen") == foreseen:
                    text = gettext("Stations that are now those of %(operator)s: %(count)s.")
                    messages.success(request, text % {"operator": buyer, "count": len(stations)})
                    return redirect(buyer)
                transaction.set_rollback(True)
            context |= {"foreseen": foreseen, "renamed": renamed, "moved": moved, "buyer": buyer}
        except Refused as refusal:
            form.add_error(None, str(refusal))
    moving = form.moving()
    return desk.render(
        request,
        "coordination/transfer.html",
        title=form.title,
        form=form,
        stations=moving.order_by("name", "pk")[:SHOWN_STATIONS],
        station_count=moving.count(),
        cell_count=Cell.objects.filter(station__in=moving).count(),
        **context,
    )
