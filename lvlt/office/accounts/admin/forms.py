"""An administrator's forms for a user."""

from typing import Any

from django import forms
from django.contrib.auth.forms import UserCreationForm
from django.contrib.auth.models import User
from django.utils.translation import gettext_lazy as _

from lvlt.audit import trail
from lvlt.office.accounts.access import ROLES, role_of
from lvlt.office.accounts.identities import provider_gives_role_of
from lvlt.office.roles import Role


def role_field() -> forms.ChoiceField:
    return forms.ChoiceField(
        label=_("Role"),
        choices=ROLES,
        initial=Role.VIEWER,
        help_text=_(
            "A Viewer reads. An Officer also prepares and records. An Approver also releases what "
            "goes to the other Party. An administrator does all of that, and manages users."
        ),
    )


class NewUserForm(UserCreationForm):
    role = role_field()


class UserForm(forms.ModelForm):
    role = role_field()

    class Meta:
        model = User
        fields = ["first_name", "last_name", "email", "is_active"]
        help_texts = {
            "is_active": _("A user who leaves is made inactive, and stays in the history."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        role: Any = self.fields["role"]
        self.initial["role"] = role_of(self.instance)
        if not self.initial["role"]:  # it stays so until an administrator chooses one
            role.required, role.choices = False, {"": _("No role"), **ROLES}
        if self.instance == trail.current_actor():
            for field in (self.fields["role"], self.fields["is_active"]):
                field.disabled = True
                field.help_text = _("Only another administrator can change this.")
        elif provider_gives_role_of(self.instance):
            role.disabled = True
            role.help_text = _("It follows the user's groups at the provider, at each login.")
