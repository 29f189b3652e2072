"""The users, for administrators only."""

from typing import Any

from django.contrib import admin, messages
from django.contrib.auth.forms import SetPasswordForm
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_otp.plugins.otp_totp.models import TOTPDevice

from lvlt.office.accounts import access, identities, two_step
from lvlt.office.accounts.admin.forms import NewUserForm
from lvlt.office.accounts.admin.leaving import UserWithWorkForm
from lvlt.office.pages.presenting import Badge, Link, Note, Tone
from lvlt.office.pages.records import RecordAdmin
from lvlt.office.pages.site import Section, desk, user_of
from lvlt.office.refusals import Refused
from lvlt.office.roles import ADMINISTER
from lvlt.office.text import Text


@admin.register(User)
class UserAdmin(RecordAdmin):
    section = Section.SETTINGS
    menu_rank = 80
    read_permission = write_permission = ADMINISTER
    list_display = ["username", "full_name", "email", "role", "status", "has_totp", "last_login"]
    list_filter = ["is_active"]
    ordering = ["-is_active", "username"]
    search_fields = ["username", "first_name", "last_name", "email"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return User.objects.prefetch_related("groups").annotate(
            totp=Exists(TOTPDevice.objects.filter(user=OuterRef("pk"), confirmed=True)),
            locked=Exists(access.lockouts().filter(username=OuterRef("username"))),
        )

    @admin.display(description=_("full name"), ordering="last_name")
    def full_name(self, user: User) -> str:
        return user.get_full_name()

    @admin.display(description=_("role"))
    def role(self, user: User) -> Text:
        return access.ROLES.get(access.role_of(user), "")

    @admin.display(description=_("state"), ordering="is_active")
    def status(self, user: Any) -> Badge:
        if not user.is_active:
            return Badge(_("Inactive"))
        if not access.role_of(user):
            return Badge(_("No role"), Tone.WARN)
        return Badge(_("Locked"), Tone.BAD) if user.locked else Badge(_("Active"), Tone.GOOD)

    @admin.display(description=_("two-step login"), ordering="totp")
    def has_totp(self, user: Any) -> Text:
        return _("yes") if user.totp else _("no")

    def summary(self, record: User) -> Text:
        return record.get_full_name()

    def badges(self, record: User) -> list[Badge]:
        return [self.status(record)]

    def facts(self, record: User) -> list[tuple[Text, object]]:
        return [
            (_("Role"), self.role(record)),
            (_("E-mail address"), record.email),
            (_("Two-step login"), self.has_totp(record)),
            (_("Single sign-on"), getattr(record, "identity", None)),
            (_("Last login"), record.last_login and timezone.localtime(record.last_login)),
        ]

    def notes(self, record: User) -> list[Note]:
        if record.email or not record.is_active:
            return []
        return [Note(_("Without an e-mail address, this user gets no alerts by mail."))]

    def record_links(self, request: HttpRequest, record: Any) -> list[Link]:
        offered = [
            ("password", _("Set a new password"), not hasattr(record, "identity")),
            ("unlock", _("Unlock the login"), record.locked),
            ("reset_totp", _("Reset two-step login"), record.totp),
            ("untie", _("Untie from single sign-on"), hasattr(record, "identity")),
        ]
        return super().record_links(request, record) + [
            Link(label, reverse(self.url_name(name), args=[record.pk]))
            for name, label, is_open in offered
            if is_open and record != request.user
        ]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        last = ["is_active", "successor"] if obj else ["password1", "password2"]
        return ["username", "first_name", "last_name", "email", "role", *last]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ["username"] if obj else []  # the trail knows a user by this name

    def get_form(
        self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any
    ) -> Any:
        return super().get_form(
            request, obj, change, form=UserWithWorkForm if obj else NewUserForm, **kwargs
        )

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        # Asked again under the lock: two administrators must not remove each other at once.
        if not User.objects.get(pk=user_of(request).pk).has_perm(ADMINISTER):
            raise PermissionDenied
        if not obj.is_active or form.cleaned_data["role"] != access.ADMINISTRATOR:
            identities.check_may_go(obj)
        obj.save()
        access.give_role(obj, form.cleaned_data["role"])
        if change:
            form.hand_over()

    def routes(self) -> list[URLPattern]:
        return [
            self.route("<int:pk>/password/", self.password_view, "password"),
            self.route("<int:pk>/unlock/", self.unlock_view, "unlock"),
            self.route("<int:pk>/reset-totp/", self.reset_totp_view, "reset_totp"),
            self.route("<int:pk>/untie/", self.untie_view, "untie"),
            *super().routes(),
        ]

    def colleague(self, request: HttpRequest, pk: int) -> User:
        if pk == request.user.pk:
            raise Refused(_("For your own login, use the menu under your name."))
        return self.record(request, pk)

    def password_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        user = self.colleague(request, pk)
        if hasattr(user, "identity"):  # or the provider could no longer shut them out
            raise Refused(_("This account uses single sign-on. Untie it first."))
        form = SetPasswordForm(user, request.POST if request.method == "POST" else None)
        if form.is_valid():
            access.set_password(user, form.cleaned_data["new_password1"])
            return self.done(request, user, _("The new password is set."))
        explanation = _("The user is logged out everywhere. Ask them to change it at once.")
        return self.ask(request, user, _("Set a new password"), explanation, form)

    def unlock_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        user = self.colleague(request, pk)
        if request.method == "POST":
            access.unlock(user)
            return self.done(request, user, _("The login is unlocked."))
        explanation = _("The failed attempts are forgiven, and the user can log in again at once.")
        return self.ask(request, user, _("Unlock the login"), explanation)

    def reset_totp_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        user = self.colleague(request, pk)
        if request.method == "POST":
            two_step.turn_off(user)
            return self.done(request, user, _("Two-step login is reset."))
        explanation = _(
            "The user is logged out everywhere, the app and the recovery codes stop working, and "
            "the password alone lets them in. Make sure that it is really they who ask."
        )
        return self.ask(request, user, _("Reset two-step login"), explanation)

    def untie_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        user = self.colleague(request, pk)
        if request.method == "POST":
            identities.untie(user)
            return self.done(request, user, _("The account is untied."))
        explanation = _(
            "The provider no longer lets anyone into this account. Set a password for it: with "
            "that, the user can log in and tie it again."
        )
        return self.ask(request, user, _("Untie from single sign-on"), explanation)

    def ask(
        self, request: HttpRequest, user: User, title: Text, explanation: Text, form: Any = None
    ) -> HttpResponse:
        context = {"title": title, "subtitle": user, "explanation": explanation, "form": form}
        return desk.render(request, "office/accounts/confirm.html", colleague=user, **context)

    def done(self, request: HttpRequest, user: User, message: Text) -> HttpResponse:
        messages.success(request, message)
        return redirect(self.url_name("page"), user.pk)
