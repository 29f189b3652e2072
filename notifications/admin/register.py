from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt.office.pages.downloads import export
from lvlt.office.pages.fields import DayField
from lvlt.office.pages.site import MenuItem, Section, desk
from notifications.admin.register_pdf import register_pdf

TITLE = _("Register of notices")


class PeriodForm(forms.Form):
    first_day = DayField(label=_("First day"))
    last_day = DayField(label=_("Last day"))

    def clean(self) -> None:
        if not self.errors and self.cleaned_data["last_day"] < self.cleaned_data["first_day"]:
            self.add_error("last_day", gettext("The last day lies before the first."))


@desk.page("notices/register/", "notice_register", menu=MenuItem(Section.NOTICES, TITLE, 30))
def notice_register(request: HttpRequest) -> HttpResponse:
    today = timezone.localdate()
    this_year = {"first_day": today.replace(month=1, day=1), "last_day": today}
    form = PeriodForm(request.GET or None, initial=this_year)
    if form.is_valid():
        return export(register_pdf(**form.cleaned_data))
    return desk.render(request, "notifications/register.html", title=TITLE, form=form)
