"""The yardstick: as many cells and columns as our own list has, in Django's own templates."""

from django.contrib import admin
from django.urls import path

from coordination.models import Cell
from lvlt.office.pages.base import DeskAdmin
from lvlt.urls import urlpatterns as ours

stock = admin.AdminSite(name="stock")


@admin.register(Cell, site=stock)
class StockList(admin.ModelAdmin):
    list_display = [
        "name",
        "station",
        "technology",
        "frequency_mhz",
        "bandwidth_mhz",
        "pci",
        "standing",
    ]
    list_per_page = DeskAdmin.list_per_page

    def has_view_permission(self, request, obj=None):
        return True

    def changelist_view(self, request, extra_context=None):
        response = super().changelist_view(request, extra_context)
        response.using = "stock"
        return response


urlpatterns = [path("stock/", stock.urls), *ours]
