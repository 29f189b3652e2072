"""A user who can no longer act leaves no work behind unnoticed."""

from typing import Any, cast

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt.office.accounts.admin.forms import UserForm
from lvlt.office.desk.handing_over import hand_over_matters, open_work_of
from lvlt.office.pages.owning import NewOwnerField
from lvlt.office.roles import Role, names_of_officers


class UserWithWorkForm(UserForm):
    successor = NewOwnerField(label=_("Who takes their open work?"), required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.work, colleagues = open_work_of(self.instance), names_of_officers()
        colleagues.pop(self.instance.pk, None)
        self.field = cast(NewOwnerField, self.fields["successor"])
        self.field.offer(colleagues)
        self.field.help_text = gettext(
            "Open matters that this user owns: %(count)s. Choose if you make them inactive, or a "
            "Viewer. What is closed keeps its owner."
        ) % {"count": len(self.work)}

    def clean(self) -> Any:
        data = self.cleaned_data
        is_leaving = not data.get("is_active") or data.get("role") == Role.VIEWER
        must_ask = is_leaving and self.work and {"is_active", "role"} & set(self.changed_data)
        if must_ask and data.get("successor") == "":
            self.add_error("successor", gettext("Choose who takes it over."))
        return super().clean()

    def hand_over(self) -> None:
        if chosen := self.cleaned_data["successor"]:
            hand_over_matters(self.work, self.field.user(chosen))
