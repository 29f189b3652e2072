from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from lvlt.audit import trail
from lvlt.office.pages.site import desk
from lvlt.office.roles import PREPARE


class NameForm(forms.ModelForm):
    class Meta:
        model = User
        fields = ["first_name", "last_name"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            field.required = True


@desk.page("preferences/name/", "own_name", PREPARE)
def own_name(request: HttpRequest) -> HttpResponse:
    form = NameForm(request.POST or None, instance=User.objects.get(pk=request.user.pk or 0))
    if form.is_valid():
        with trail.writing():
            form.save()
        return redirect("admin:index")
    return desk.render(request, "office/desk/own_name.html", title=_("Your name"), form=form)
