from django.contrib import admin

from lvlt.office.admin.workflows import WorkflowAdmin
from lvlt.office.site import Section
from notifications.models import CONTENT_FIELDS, Notice


@admin.register(Notice)
class NoticeAdmin(WorkflowAdmin):
    section = Section.NOTICES
    fields = CONTENT_FIELDS
