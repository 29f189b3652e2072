from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt.mail.documents import attach
from lvlt.office.models import Administration, Office
from lvlt.office.operations.admin.logo import LogoField
from lvlt.office.pages.base import DeskAdmin
from lvlt.office.pages.site import Section
from lvlt.office.roles import RELEASE
from lvlt.office.workflow.addressing import readdress_unsent


class SettingsAdmin(DeskAdmin):
    """Rows that always exist. Who may release a letter may also say where letters go."""

    section = Section.SETTINGS
    write_permission = RELEASE

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    has_delete_permission = has_add_permission


@admin.register(Administration)
class AdministrationAdmin(SettingsAdmin):
    menu_rank = 10
    list_display = ["name", "party", "email"]
    fields = ["party", "name", "email", "copy_addresses", "other_senders", "postal_address"]
    readonly_fields = ["party"]

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        if count := readdress_unsent():
            text = gettext("Unsent letters that now have the corrected address: %(count)s.")
            messages.info(request, text % {"count": count})


class OfficeForm(forms.ModelForm):
    new_logo = LogoField(label=_("New logo"), required=False, help_text=_("PNG or JPEG."))
    remove_logo = forms.BooleanField(label=_("Remove the logo"), required=False)


@admin.register(Office)
class OfficeAdmin(SettingsAdmin):
    menu_rank = 20
    form = OfficeForm
    fieldsets = [
        (None, {"fields": ["party", "follow_up_days", "evidence_distance_km", "border_area_km"]}),
        (None, {"fields": ["close_call_db", "close_call_with_terrain_db"]}),
        (_("Letters"), {"fields": ["number_pattern", "signs_letters", "four_eyes"]}),
        (None, {"fields": ["present_logo", "new_logo", "remove_logo"]}),
    ]
    readonly_fields = ["party", "present_logo"]

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        *settings, logo = self.fieldsets
        may_change = self.has_change_permission(request, obj)
        return [*settings, logo if may_change else (None, {"fields": ["present_logo"]})]

    @admin.display(description=_("logo"))
    def present_logo(self, office: Office) -> str:
        logo = office.logo
        return format_html('<a href="{}">{}</a>', logo.get_absolute_url(), logo) if logo else "–"

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        if picture := form.cleaned_data["new_logo"]:
            obj.logo = attach(picture, obj)
        elif form.cleaned_data["remove_logo"]:
            obj.logo = None
        super().save_model(request, obj, form, change)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return redirect(self.url_name("change"), Office.current().pk)
