from django.contrib import admin
from django.urls import path, re_path
from django.views.generic import RedirectView
from django.views.i18n import set_language

from lvlt.office.desk import calendar_feed
from lvlt.office.operations.health import health
from lvlt.office.pages import errors

handler403 = errors.forbidden
handler404 = errors.not_found

urlpatterns = [
    path("calendar.ics", calendar_feed.serve, name="calendar"),
    path("language/", set_language, name="set_language"),
    path("", RedirectView.as_view(pattern_name="admin:index")),
    path("admin/", admin.site.urls),
    re_path(r"^health/?$", health, name="health"),
]
