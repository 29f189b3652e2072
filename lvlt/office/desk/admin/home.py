from typing import Any

from django.contrib import messages
from django.contrib.auth.models import User
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from lvlt.audit import trail
from lvlt.office.desk import agenda, alerts
from lvlt.office.desk.handing_over import hand_over_matters
from lvlt.office.desk.lines import lines_of
from lvlt.office.desk.worklist import matters_for
from lvlt.office.models import Alert
from lvlt.office.pages.owning import MINE, UNOWNED, HandOverForm, tell_of_hand_over
from lvlt.office.pages.site import back, desk, user_of
from lvlt.office.refusals import Refused
from lvlt.office.roles import PREPARE, names_of_officers

HOME_ROWS = 15


@desk.page("", "index")
def home(request: HttpRequest) -> HttpResponse:
    user, owners = user_of(request), names_of_officers()
    matters = matters_for(user)
    emergencies = [matter for matter in matters if matter.is_emergency]
    others = [matter for matter in matters if not matter.is_emergency]
    views = {
        MINE: (_("Mine"), [matter for matter in others if matter.owner == user.pk]),
        UNOWNED: (_("Unowned"), [matter for matter in others if matter.owner not in owners]),
        "": (_("All"), others),
    }
    view = next((name for name in views if name == request.GET.get("owner")), "")
    page = Paginator(views[view][1], HOME_ROWS).get_page(request.GET.get("page"))
    lines = lines_of([*emergencies, *page], owners)
    return desk.render(
        request,
        "office/desk/home.html",
        title=desk.index_title,
        today=timezone.localdate(),
        ending=agenda.end_of_the_arrangement(),
        first_steps=_first_steps(user),
        has_work=bool(matters),
        emergencies=lines[: len(emergencies)],
        lines=lines[len(emergencies) :],
        page=page,
        views=[(name, label, len(found)) for name, (label, found) in views.items()],
        view=view,
        owners=list(owners.items()),
        may_prepare=user.has_perm(PREPARE),
    )


def _first_steps(user: User) -> list[tuple[Any, ...]]:
    steps = [(step, user.has_perm(step.permission)) for step in agenda.first_steps()]
    return [
        (step, is_open, step.form(user) if step.form and is_open and not step.done else None)
        for step, is_open in steps
    ]


@desk.page("hand-over/", "hand_over", PREPARE)
@require_POST
def hand_over(request: HttpRequest) -> HttpResponse:
    ticked = set(request.POST.getlist("matter"))
    if not ticked:
        raise Refused(_("Tick the work that you want to hand over."))
    with trail.writing():
        form = HandOverForm(request.POST)
        if not form.is_valid():
            raise Refused(form.errors["to"][0])
        chosen = [matter for matter in matters_for(user_of(request)) if matter.url in ticked]
        count = hand_over_matters(chosen, form.owner())
    tell_of_hand_over(request, count, form.owner())
    if count < len(ticked):
        text = _("No longer on the list, and so left as it was: %(count)s.")
        messages.warning(request, text % {"count": len(ticked) - count})
    return back(request)


@desk.page("deadlines/", "deadlines")
def deadlines(request: HttpRequest) -> HttpResponse:
    return desk.render(
        request,
        "office/desk/deadlines.html",
        title=_("Deadlines in the coming year"),
        deadlines=Paginator(agenda.deadlines_within(366), 50).get_page(request.GET.get("page")),
    )


@desk.page("alerts/<int:pk>/dismiss/", "dismiss_alert", PREPARE)
@require_POST
def dismiss_alert(request: HttpRequest, pk: int) -> HttpResponse:
    alerts.dismiss(get_object_or_404(Alert, pk=pk))
    return back(request)
