"""What every list of owned records has: a filter by owner, and handing over."""

from typing import Any, cast

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.helpers import ACTION_CHECKBOX_NAME
from django.contrib.admin.options import IncorrectLookupParameters
from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt.office.pages.site import desk
from lvlt.office.roles import names_of_officers, officers
from lvlt.office.workflow.notes import hand_over_all

MINE, UNOWNED = "mine", "unowned"
NOBODY = "nobody"


class OwnerFilter(admin.SimpleListFilter):
    title, parameter_name = _("owner"), "owner"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
        self.names = names_of_officers()
        colleagues = [(pk, name) for pk, name in self.names.items() if pk != request.user.pk]
        return [(MINE, _("Mine")), (UNOWNED, _("Unowned")), *colleagues]

    def queryset(self, request: HttpRequest, records: Any) -> Any:
        owner = self.value()
        if owner == UNOWNED:
            return records.exclude(owner__in=self.names)
        if owner and owner != MINE and not owner.isdecimal():
            raise IncorrectLookupParameters
        if not owner:
            return records
        return records.filter(owner=request.user.pk if owner == MINE else owner)


class NewOwnerField(forms.ChoiceField):
    """Leaving work without an owner is a choice, and never what an empty field means."""

    def offer(self, names: dict[int | None, str]) -> None:
        self.choices = [("", _("(choose)")), *names.items(), (NOBODY, _("Nobody"))]

    def user(self, chosen: str) -> User | None:
        return None if chosen == NOBODY else officers().get(pk=chosen)


class HandOverForm(forms.Form):
    to = NewOwnerField(
        label=_("Hand over to"),
        error_messages={
            "required": _("Choose who takes it over."),
            "invalid_choice": _("Only an active officer can own a record."),
        },
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.field = cast(NewOwnerField, self.fields["to"])
        self.field.offer(names_of_officers())

    def owner(self) -> User | None:
        return self.field.user(self.cleaned_data["to"])


def tell_of_hand_over(request: HttpRequest, count: int, owner: User | None) -> None:
    if owner:
        text = gettext("Handed over to %(owner)s: %(count)s.")
    else:
        text = gettext("Left without an owner: %(count)s.")
    name = owner and (owner.get_full_name() or owner.get_username())
    messages.success(request, text % {"owner": name, "count": count})


def hand_over_view(request: HttpRequest, records: QuerySet[Any]) -> HttpResponse | None:
    """Asks to whom, and posts the same selection back to the list."""
    form, count = HandOverForm(request.POST if "to" in request.POST else None), records.count()
    if form.is_valid():
        hand_over_all(records, form.owner())
        tell_of_hand_over(request, count, form.owner())
        return None
    kept = ("action", "select_across", ACTION_CHECKBOX_NAME)
    return desk.render(
        request,
        "office/pages/hand_over.html",
        title=_("Hand over to a colleague"),
        opts=records.model._meta,
        add=True,
        form=form,
        count=count,
        first=records[:10],
        selection=[(name, value) for name in kept for value in request.POST.getlist(name)],
    )
