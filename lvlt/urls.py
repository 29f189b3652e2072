from django.contrib import admin
from django.urls import path, re_path
from django.views.generic import RedirectView
from django.views.i18n import set_language

from lvlt.office.accounts.admin import single_sign_on
from lvlt.office.desk import calendar_feed
from lvlt.office.operations.health import health
from lvlt.office.pages import errors

handler403 = errors.forbidden
handler404 = errors.not_found

urlpatterns = [
    path("calendar.ics", calendar_feed.serve, name="calendar"),
    path("sso/start/", single_sign_on.start, name="sso_start"),
    path("sso/return/", single_sign_on.come_back, name="sso_return"),
    path("language/", set_language, name="set_language"),
    path("", RedirectView.as_view(pattern_name="admin:index")),
    path("admin/", admin.site.urls),
    re_path(r"^health/?$", health, name="health"),
]
