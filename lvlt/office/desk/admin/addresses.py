"""The first of the first steps: all that a letter needs, on one form."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from lvlt.audit import trail
from lvlt.audit.prepared import prepared
from lvlt.office.desk import registry
from lvlt.office.models import Administration, Profile, our_party
from lvlt.office.pages.releasing import one_line
from lvlt.office.pages.site import desk, user_of
from lvlt.office.roles import RELEASE
from lvlt.office.workflow.addressing import readdress_unsent
from lvlt.office.workflow.particulars import signer_of

TITLE = _("Enter the Parties' addresses")
WHY = _("Letters need a sender and a recipient. An Approver enters both.")

_without_address = prepared(lambda: Administration.objects.filter(email="").values_list("pk"))


class AddressesForm(forms.Form):
    ours = forms.EmailField(label=_("Our e-mail address"), max_length=254)
    theirs = forms.EmailField(label=_("The other Party's e-mail address"), max_length=254)
    first_name = one_line(_("Your first name"), 150)
    last_name = one_line(_("Your last name"), 150)
    post = one_line(_("Your post, in English"), 150)

    def __init__(self, user: User, data: Any = None) -> None:
        self.user, emails = user, dict(Administration.objects.values_list("party", "email"))
        initial = {
            "ours": emails[our_party()],
            "theirs": emails[our_party().other],
            "first_name": user.first_name,
            "last_name": user.last_name,
            "post": signer_of(user)[1],
        }
        super().__init__(data, initial=initial)

    def save(self) -> None:
        given = self.cleaned_data
        with trail.writing():
            for party, name in [
                (Administration.ours(), "ours"),
                (Administration.theirs(), "theirs"),
            ]:
                party.email = given[name]
                party.save()
            readdress_unsent()
            user = User.objects.get(pk=self.user.pk)
            user.first_name, user.last_name = given["first_name"], given["last_name"]
            user.save(update_fields=["first_name", "last_name"])
            Profile.objects.update_or_create(user=user, defaults={"post": given["post"]})


@registry.first_steps.register
def _enter_the_addresses() -> Iterator[registry.FirstStep]:
    yield registry.FirstStep(
        TITLE,
        10,
        WHY,
        "admin:addresses",
        RELEASE,
        done=not _without_address(),
        form=AddressesForm,
    )


@desk.page("addresses/", "addresses", RELEASE)
def addresses(request: HttpRequest) -> HttpResponse:
    form = AddressesForm(user_of(request), request.POST or None)
    if form.is_valid():
        form.save()
        return redirect("admin:index")
    return desk.render(
        request, "office/desk/own_name.html", title=TITLE, explanation=WHY, form=form
    )
