"""The terms in force, and every other version."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from lvlt.office.desk.agenda import end_of_the_arrangement
from lvlt.office.models import Cancellation, Revision, Version
from lvlt.office.models.initiatives import UNDECIDED, State
from lvlt.office.models.records import reason_after_the_end
from lvlt.office.pages.presenting import Badge, Link, Tone
from lvlt.office.pages.site import MenuItem, Section, desk
from lvlt.office.roles import PREPARE
from lvlt.office.versions import signed_text
from lvlt.office.versions.admin.clauses import TITLE, SignedTextForm
from lvlt.office.versions.wording import compare


@desk.page("arrangement/", "terms", menu=MenuItem(Section.ARRANGEMENT, _("Terms in force"), 10))
@desk.page("arrangement/<int:pk>/", "office_version_page")
def terms_page(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    current, has_ended = Version.on(), bool(reason_after_the_end())
    version = current if pk is None else get_object_or_404(Version, pk=pk)
    before = version.predecessor
    versions = Version.objects.select_related("revision").order_by("-effective_on", "-number")
    may_propose = request.user.has_perm(PREPARE) and not has_ended
    propose = Link(_("Propose a revision"), reverse("admin:office_revision_add"))
    explained = Link(TITLE, reverse("admin:version_clauses", args=[version.pk]))
    return desk.render(
        request,
        "office/versions/terms.html",
        title=_("Terms of the Arrangement"),
        version=version,
        badge=_standing(version, current, has_ended),
        before=before,
        terms=compare(version.terms, (before or version).terms),
        versions=[(other, _standing(other, current, has_ended)) for other in versions],
        end=end_of_the_arrangement(),
        under_way=[
            initiative
            for model in (Revision, Cancellation)
            for initiative in model.objects.filter(state__in=[*UNDECIDED, State.SETTLED])
        ],
        links=[explained, propose] if may_propose else [explained],
        signed_texts=signed_text.files_of(version),
        signed_text_form=SignedTextForm() if request.user.has_perm(PREPARE) else None,
    )


def _standing(version: Version, current: Version, has_ended: bool) -> Badge:
    if version == current:
        return Badge(_("Ended")) if has_ended else Badge(_("In force"), Tone.GOOD)
    if (version.effective_on, version.number) < (current.effective_on, current.number):
        return Badge(_("Replaced"))
    return Badge(_("Never in force")) if has_ended else Badge(_("Not yet in force"), Tone.BUSY)
