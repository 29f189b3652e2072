"""Where every § leads, and the signed text behind it."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from lvlt.office.models import Version
from lvlt.office.pages.fields import UploadField
from lvlt.office.pages.site import MenuItem, Section, desk
from lvlt.office.roles import PREPARE
from lvlt.office.versions import clauses, signed_text

TITLE = _("The clauses, explained")


class SignedTextForm(forms.Form):
    file = UploadField(
        label=_("File"), help_text=_("A PDF, a signed container or a ZIP, up to 25 MB.")
    )


@desk.page("arrangement/clauses/", "clauses", menu=MenuItem(Section.ARRANGEMENT, TITLE, 15))
@desk.page("arrangement/<int:pk>/clauses/", "version_clauses")
def clauses_page(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    version = Version.on() if pk is None else get_object_or_404(Version, pk=pk)
    return desk.render(
        request,
        "office/versions/clauses.html",
        title=TITLE,
        version=version,
        clauses=clauses.under(version.terms),
        signed=signed_text.files_of(version).first(),
        others=Version.objects.exclude(pk=version.pk),
    )


@desk.page("arrangement/<int:pk>/signed-text/", "attach_signed_text", PREPARE)
@require_POST
def attach_signed_text(request: HttpRequest, pk: int) -> HttpResponse:
    version, form = get_object_or_404(Version, pk=pk), SignedTextForm(request.POST, request.FILES)
    if form.is_valid():
        signed_text.keep(version, form.cleaned_data["file"])
        messages.success(request, _("The signed text is attached."))
    else:
        messages.error(request, " ".join(map(str, form.errors["file"])))
    return redirect(version)
