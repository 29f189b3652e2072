from django.http import Http404, HttpRequest, HttpResponse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt.office.desk import yearly
from lvlt.office.pages.downloads import export
from lvlt.office.pages.site import MenuItem, Section, desk


def _year_in(request: HttpRequest) -> int:
    years = {str(year): year for year in yearly.years()}
    try:
        return years[request.GET.get("year", max(years))]
    except KeyError:
        raise Http404 from None


@desk.page("yearly-report/", "yearly_report", menu=MenuItem(Section.AUDIT, _("Yearly report"), 80))
def yearly_report(request: HttpRequest) -> HttpResponse:
    year = _year_in(request)
    return desk.render(
        request,
        "office/desk/yearly.html",
        title=gettext("Yearly report %(year)s") % {"year": year},
        years=map(str, yearly.years()),
        **yearly.report(year),
    )


@desk.page("yearly-report/pdf/", "yearly_report_pdf")
def yearly_report_pdf(request: HttpRequest) -> HttpResponse:
    return export(yearly.report_pdf(_year_in(request)))
