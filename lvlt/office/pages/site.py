"""Django's admin site, arranged by the officer's work instead of by tables."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, wraps
from typing import Any, cast

from django.conf import settings
from django.contrib import admin, messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db.models import TextChoices
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, URLResolver, get_script_prefix, path, reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from lvlt.office.models import our_party
from lvlt.office.refusals import Refused
from lvlt.office.roles import READ
from lvlt.office.text import Text
from lvlt.radio.terrain import TerrainError

View = Callable[..., HttpResponseBase]


class Section(TextChoices):
    COORDINATION = "coordination", _("Coordination")
    NOTICES = "notices", _("Notices")
    INTERFERENCE = "interference", _("Interference")
    REGISTER = "register", _("Register")
    ARRANGEMENT = "arrangement", _("Arrangement")
    MAIL = "mail", _("Mail")
    AUDIT = "audit", _("Audit")
    SETTINGS = "settings", _("Settings")


@dataclass(frozen=True)
class MenuItem:
    section: Section
    label: Text
    rank: int = 50


@cache
def _address(name: str, script_prefix: str) -> str:
    """Every page has the whole menu."""
    return reverse(name)


class Desk(admin.AdminSite):
    site_header = site_title = "lvlt"
    index_title = _("What needs me today?")
    site_url = None
    enable_nav_sidebar = False

    def __init__(self, name: str = "admin") -> None:
        super().__init__(name)
        self._pages: list[URLPattern] = []
        self._menu: list[tuple[MenuItem, str, str]] = []
        self.disable_action("delete_selected")

    def page(
        self, route: str, name: str, permission: str = READ, menu: MenuItem | None = None
    ) -> Callable[[View], View]:
        """Adds a page that belongs to no model. Its address is `admin:<name>`."""

        def register(view: View) -> View:
            self._pages.append(path(route, self.guarded(view, permission), name=name))
            if menu:
                self._menu.append((menu, f"admin:{name}", permission))
            return view

        return register

    def guarded(self, view: View, permission: str = READ) -> View:
        @wraps(view)
        def checked(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            if not request.user.has_perm(permission):
                raise PermissionDenied
            return view(request, *args, **kwargs)

        return self.admin_view(checked)

    def admin_view(self, view: Any, cacheable: bool = False) -> Any:
        """A refusal that no form has shown leads back, with its reason."""

        @wraps(view)
        def explained(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
            try:
                return view(request, *args, **kwargs)
            except (Refused, TerrainError) as refusal:
                messages.error(request, str(refusal))
                return back(request)

        return super().admin_view(explained, cacheable)

    def has_permission(self, request: HttpRequest) -> bool:
        return super().has_permission(request) and request.user.has_perm(READ)

    def get_urls(self) -> list[URLPattern | URLResolver]:
        return [*self._pages, *super().get_urls()]

    def each_context(self, request: HttpRequest) -> dict[str, Any]:
        context = {
            "site_title": self.site_title,
            "site_header": self.site_header,
            "has_permission": self.has_permission(request),
            "is_popup": False,
            "party": our_party(),
            "has_single_sign_on": bool(settings.LVLT_OIDC),
        }
        return context | {"menu": self.menu(request) if context["has_permission"] else []}

    def app_index(self, request: HttpRequest, app_label: str, extra_context: Any = None) -> Any:
        return redirect("admin:index")

    def menu(self, request: HttpRequest) -> list[dict[str, Any]]:
        items = [(item, name) for item, name, needs in self._menu if request.user.has_perm(needs)]
        for model, model_admin in self._registry.items():
            section, opts = getattr(model_admin, "section", None), model._meta
            if section and model_admin.has_view_permission(request):
                label = capfirst(opts.verbose_name_plural) or ""
                item = MenuItem(section, label, getattr(model_admin, "menu_rank", 50))
                items.append((item, f"admin:{opts.app_label}_{opts.model_name}_changelist"))
        items.sort(key=lambda pair: pair[0].rank)
        prefix = get_script_prefix()
        links = [(item, _address(name, prefix)) for item, name in items]
        here = max(
            (url for _item, url in links if request.path.startswith(url)), key=len, default=""
        )
        sections = [
            {
                "label": section.label,
                "links": [
                    {"label": item.label, "url": url, "current": url == here}
                    for item, url in links
                    if item.section == section
                ],
            }
            for section in Section
        ]
        return [section for section in sections if section["links"]]

    def render(self, request: HttpRequest, template: str, **context: Any) -> TemplateResponse:
        return TemplateResponse(request, template, self.each_context(request) | context)


desk = cast(Desk, admin.site)


def user_of(request: HttpRequest) -> User:
    """Every page of the desk has a signed-in user."""
    return cast(User, request.user)


def back(request: HttpRequest) -> HttpResponse:
    came_from = request.headers.get("Referer", "")
    is_ours = url_has_allowed_host_and_scheme(came_from, {request.get_host()})
    would_loop = request.method == "GET" and came_from == request.build_absolute_uri()
    return redirect(came_from if is_ours and not would_loop else "admin:index")
