"""What the worker has done lately. Read-only: whoever could edit a task could run any code."""

from typing import Any

from django.contrib import admin
from django.utils.translation import gettext_lazy as _
from django_q.models import Task

from lvlt.office.pages.base import DeskAdmin, ReadOnly
from lvlt.office.pages.presenting import Badge, Tone, decimal
from lvlt.office.pages.site import Section
from lvlt.office.roles import ADMINISTER


@admin.register(Task)
class TaskAdmin(ReadOnly, DeskAdmin):
    section = Section.SETTINGS
    menu_rank = 90
    read_permission = write_permission = ADMINISTER
    empty_text = _("The worker has not finished any task yet.")
    list_display = ["finished", "task", "seconds", "outcome"]
    fields = ["finished", "task", "seconds", "outcome", "error"]

    @admin.display(description=_("finished"), ordering="stopped")
    def finished(self, task: Task) -> Any:
        return task.stopped

    @admin.display(description=_("task"), ordering="func")
    def task(self, task: Task) -> str:
        return str(task.func)

    @admin.display(description=_("seconds"))
    def seconds(self, task: Task) -> str:
        return decimal(task.time_taken())

    @admin.display(description=_("outcome"), ordering="success")
    def outcome(self, task: Task) -> Badge:
        # The sweep goes on past a failure, and returns the duties in which it met one.
        return Badge(_("Failed"), Tone.BAD) if self.error(task) else Badge(_("Done"), Tone.GOOD)

    @admin.display(description=_("error"))
    def error(self, task: Task) -> str:
        is_sweep = task.func.endswith(".sweep")
        return str(task.result) if not task.success or (is_sweep and task.result) else ""
