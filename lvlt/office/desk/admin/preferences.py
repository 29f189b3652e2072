from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt.audit import trail
from lvlt.office.desk import calendar_feed, digest
from lvlt.office.models import Profile
from lvlt.office.pages.middleware import in_language_of
from lvlt.office.pages.site import desk, user_of
from lvlt.office.roles import Role


class PreferencesForm(forms.Form):
    language = forms.ChoiceField(
        label=_("Language"),
        choices=[("", _("As chosen at login, or by the browser")), *settings.LANGUAGES],
        required=False,
        help_text=_("Letters to the other Party are always in English."),
    )
    wants_digest = forms.BooleanField(label=_("Send me the daily digest by e-mail"), required=False)


@desk.page("preferences/", "preferences")
def preferences(request: HttpRequest) -> HttpResponse:
    user, action = user_of(request), request.POST.get("action")
    posted = request.POST if action == "save" else None
    context: dict[str, Any] = {}
    if action == "issue":
        context["calendar_url"] = calendar_feed.issue(user)
    elif action == "revoke":
        calendar_feed.revoke(user)
        messages.success(request, gettext("Your calendar address no longer works."))
        return redirect("admin:preferences")

    profile = Profile.objects.filter(user=user).first() or Profile(user=user)
    initial = {name: getattr(profile, name) for name in PreferencesForm.base_fields}
    form = PreferencesForm(posted, initial=initial)
    if form.is_valid():
        with trail.writing():
            Profile.objects.update_or_create(user=user, defaults=form.cleaned_data)
        with in_language_of(user):
            messages.success(request, gettext("Your preferences are saved."))
        return redirect("admin:preferences")
    return desk.render(
        request,
        "office/desk/preferences.html",
        title=gettext("Preferences"),
        form=form,
        profile=profile,
        roles=[Role(group.name).label for group in user.groups.filter(name__in=Role.values)],
        has_mail_server=bool(settings.LVLT_SMTP),
        digest_time=f"{digest.FROM_HOUR:02d}:00",
        **context,
    )
