from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from lvlt.office.models import Administration, Office
from lvlt.office.pages.base import DeskAdmin
from lvlt.office.pages.site import Section
from lvlt.office.roles import RELEASE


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
    fields = ["party", "name", "email", "other_senders", "postal_address"]
    readonly_fields = ["party"]


@admin.register(Office)
class OfficeAdmin(SettingsAdmin):
    menu_rank = 20
    fields = ["party", "follow_up_days", "evidence_distance_km", "border_area_km"]
    fields += ["close_call_db", "close_call_with_terrain_db"]
    readonly_fields = ["party"]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return redirect(self.url_name("change"), Office.current().pk)
