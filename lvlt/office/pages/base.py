"""The base of every list and form: roles, search, export, and no silent overwriting."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.helpers import ACTION_CHECKBOX_NAME
from django.contrib.admin.utils import unquote
from django.core.exceptions import PermissionDenied
from django.db.models import Model, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import URLPattern, path
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt.audit import trail
from lvlt.office.models import Record
from lvlt.office.pages.downloads import export
from lvlt.office.pages.exporting import EXPORT_FORMATS, list_as_file
from lvlt.office.pages.fields import FIELD_CLASSES
from lvlt.office.pages.presenting import Link
from lvlt.office.pages.searching import matching
from lvlt.office.pages.site import Section, View, desk
from lvlt.office.refusals import OutOfTurn
from lvlt.office.roles import PREPARE, READ
from lvlt.office.text import Text
from lvlt.office.workflow.runner import check_unchanged

DJANGOS_LABEL = "Select this object for an action - {}"  # translated by its own catalogues


def revision_seen(request: HttpRequest) -> int | None:
    seen = request.POST.get("seen", "")
    return int(seen) if seen.isdecimal() else None


class ByRole:
    """Maps the admin's four permissions to the roles."""

    read_permission = READ
    write_permission = PREPARE
    formfield_overrides: Any = FIELD_CLASSES

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.has_perm(self.read_permission)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.has_perm(self.write_permission) and getattr(obj, "is_editable", True)

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_change_permission(request, obj)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_change_permission(request, obj)


class ReadOnly:
    """For rows that only the product's own workflows write."""

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class DeskAdmin(ByRole, admin.ModelAdmin):
    section: Section | None = None
    menu_rank = 50
    empty_text: Text = _("There is nothing here yet.")
    export_formats: Sequence[str] = tuple(EXPORT_FORMATS)

    change_form_template = "office/pages/form.html"
    change_list_template = "office/pages/list.html"
    empty_value_display = "–"
    list_per_page = 50
    show_facets = admin.ShowFacets.NEVER
    show_full_result_count = False
    view_on_site = False

    def url_name(self, name: str) -> str:
        return f"admin:{self.opts.app_label}_{self.opts.model_name}_{name}"

    def route(self, route: str, view: View, name: str, permission: str = "") -> URLPattern:
        """A further page of this model, named `admin:<app>_<model>_<name>`."""
        guarded = desk.guarded(view, permission or self.read_permission)
        return path(route, guarded, name=self.url_name(name).removeprefix("admin:"))

    def routes(self) -> list[URLPattern]:
        return [self.route("export/<slug:kind>/", self.export_view, "export")]

    def get_urls(self) -> list[URLPattern]:
        return [*self.routes(), *super().get_urls()]

    def list_links(self, request: HttpRequest) -> list[Link]:
        """Buttons above the list, besides Add."""
        return []

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        context = {
            "title": str(self.opts.verbose_name_plural).capitalize(),
            "links": self.list_links(request),
            "empty_text": self.empty_text,
            "export_formats": self.export_formats,
        }
        return super().changelist_view(request, context | (extra_context or {}))

    def action_checkbox(self, obj: Model) -> SafeString:
        """As Django's, which renders a template for each row."""
        label = format_html(gettext(DJANGOS_LABEL), str(obj))
        box = '<input type="checkbox" name="{}" value="{}" class="action-select" aria-label="{}">'
        return format_html(box, ACTION_CHECKBOX_NAME, obj.pk, label)

    def get_search_fields(self, request: HttpRequest) -> Any:
        return ["search_text"] if issubclass(self.model, Record) else self.search_fields

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Any], search_term: str
    ) -> tuple[QuerySet[Any], bool]:
        if issubclass(self.model, Record):
            return matching(queryset, search_term), False
        return super().get_search_results(request, queryset, search_term)

    def listed(self, request: HttpRequest) -> QuerySet[Any]:
        """All rows of the list as it is filtered, on every page."""
        try:
            return self.get_changelist_instance(request).queryset
        except admin.options.IncorrectLookupParameters as error:
            raise Http404 from error

    def export_view(self, request: HttpRequest, kind: str) -> HttpResponse:
        if kind not in self.export_formats:
            raise Http404
        return export(list_as_file(self, request, self.listed(request), kind))

    def revision_shown(self, request: HttpRequest, pk: object) -> int:
        """Ask before loading the record, or a save in between would pass as seen."""
        seen = revision_seen(request)
        return trail.revision_of(self.model(pk=pk)) if seen is None else seen

    def changeform_view(
        self,
        request: HttpRequest,
        object_id: str | None = None,
        form_url: str = "",
        extra_context: Any = None,
    ) -> HttpResponse:
        if object_id:
            seen = self.revision_shown(request, unquote(object_id))
            extra_context = {"seen": seen} | (extra_context or {})
        if request.method != "POST":
            return super().changeform_view(request, object_id, form_url, extra_context)
        if not request.user.has_perm(self.write_permission):
            raise PermissionDenied
        with trail.writing():
            return super().changeform_view(request, object_id, form_url, extra_context)

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> Any:
        if request.method != "POST":
            return super().delete_view(request, object_id, extra_context)
        with trail.writing():
            return super().delete_view(request, object_id, extra_context)

    def get_form(
        self, request: HttpRequest, obj: Model | None = None, change: bool = False, **kwargs: Any
    ) -> Any:
        form_class: Any = super().get_form(request, obj, change, **kwargs)

        class UnlessChanged(form_class):
            def clean(self) -> Any:
                try:
                    check_unchanged(obj, revision_seen(request) if obj else None)
                except OutOfTurn as refusal:
                    raise forms.ValidationError(str(refusal)) from refusal
                return super().clean()

        return UnlessChanged

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        context |= {"show_save_and_continue": False, "show_save_and_add_another": False}
        return super().render_change_form(request, context, *args, **kwargs)

    # The trail has all of this, so Django's own log would only be a second, weaker history.
    def log_addition(self, *args: Any, **kwargs: Any) -> Any:
        return None

    log_change = log_deletions = log_addition
