"""The URLconf of requests under /api/. lvlt/office/api/gateway.py says why it stands apart."""

from django.urls import path

from coordination.api import assess, cases, cell_lists, cells
from interference import api as complaints
from lvlt import urls
from lvlt.office.api import errors
from lvlt.office.api.root import Api
from notifications import api as notices

handler400 = errors.bad_request
handler404 = errors.not_found
handler500 = errors.server_error

api = Api(
    assess.router, cells.router, cell_lists.router, cases.router, notices.router, complaints.router
)
urlpatterns = [path("api/v1/", api.urls), *urls.urlpatterns]  # the pages, for links to them
