from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from lvlt.office.desk import agenda, alerts
from lvlt.office.models import Alert
from lvlt.office.pages.site import desk, user_of
from lvlt.office.roles import PREPARE

HOME_DAYS_AHEAD = 30
HOME_ROWS = 10


@desk.page("", "index")
def home(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    ahead = agenda.deadlines_within(HOME_DAYS_AHEAD)
    open_alerts = agenda.open_alerts()
    return desk.render(
        request,
        "office/desk/home.html",
        title=desk.index_title,
        today=timezone.localdate(),
        ending=agenda.end_of_the_arrangement(),
        first_steps=[(step, user.has_perm(step.permission)) for step in agenda.first_steps()],
        alerts=open_alerts[:HOME_ROWS],
        older_alerts=max(open_alerts.count() - HOME_ROWS, 0),
        queues=agenda.queues_for(user),
        deadlines=ahead[:HOME_ROWS],
        later_deadlines=len(ahead[HOME_ROWS:]),
        days_ahead=HOME_DAYS_AHEAD,
    )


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
    return redirect("admin:index")
