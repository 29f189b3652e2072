from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt.audit import trail
from lvlt.office.desk import api_tokens, calendar_feed, digest
from lvlt.office.models import ApiToken, Profile
from lvlt.office.pages.middleware import in_language_of
from lvlt.office.pages.site import desk, user_of
from lvlt.office.roles import PREPARE, Role


class PreferencesForm(forms.Form):
    language = forms.ChoiceField(
        label=_("Language"),
        choices=[("", _("As chosen at login, or by the browser")), *settings.LANGUAGES],
        required=False,
        help_text=_("Letters to the other Party are always in English."),
    )
    wants_digest = forms.BooleanField(label=_("Send me the daily digest by e-mail"), required=False)


class TokenForm(forms.Form):
    name = forms.CharField(
        label=_("What it is for"),
        max_length=api_tokens.NAME_CHARACTERS,
        help_text=_("Such as the name of the program that will use it."),
    )
    days = forms.IntegerField(
        label=_("Valid for (days)"),
        min_value=1,
        max_value=api_tokens.MOST_DAYS,
        initial=api_tokens.USUAL_DAYS,
    )
    may_write = forms.BooleanField(
        label=_("It may also import cell lists in my name"), required=False
    )

    def __init__(self, posted: Any, user: User) -> None:
        super().__init__(posted, auto_id="token_%s")
        self.user = user
        if not user.has_perm(PREPARE):
            del self.fields["may_write"]

    def clean_name(self) -> str:
        """Also keeps a reload of the page from making a second token."""
        name: str = self.cleaned_data["name"]
        if ApiToken.objects.in_force().filter(user=self.user, name=name).exists():
            raise forms.ValidationError(_("You have a token of this name already."))
        return name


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
    elif "revoke_token" in request.POST:
        for token in ApiToken.objects.filter(user=user):
            if str(token.pk) == request.POST["revoke_token"]:
                api_tokens.revoke(token)
                messages.success(request, gettext("The token no longer works."))
        return redirect("admin:preferences")

    token_form = TokenForm(request.POST if action == "make_token" else None, user)
    if token_form.is_valid():
        context["new_token"] = api_tokens.issue(user, **token_form.cleaned_data)
        token_form = TokenForm(None, user)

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
        token_form=token_form,
        tokens=ApiToken.objects.filter(user=user, revoked_on=None),
        roles=[Role(group.name).label for group in user.groups.filter(name__in=Role.values)],
        has_mail_server=bool(settings.LVLT_SMTP),
        digest_time=f"{digest.FROM_HOUR:02d}:00",
        **context,
    )
