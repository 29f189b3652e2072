"""The error pages that keep the navigation. The others must manage without a database."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from lvlt.office.pages.site import desk


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return _page(request, 403)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return _page(request, 404)


def _page(request: HttpRequest, status: int) -> HttpResponse:
    context = desk.each_context(request) if hasattr(request, "user") else {}
    return render(request, f"{status}.html", context, status=status)
