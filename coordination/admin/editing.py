"""The forms of the register. A change that would move a standing says so before it is saved."""

import hashlib
from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from coordination.register.consequences import standings_moved_by
from lvlt.audit import trail
from lvlt.office.desk.registry import Consequence
from lvlt.office.pages.drafts import desk_field
from lvlt.office.pages.records import RecordAdmin
from lvlt.office.pages.site import desk
from lvlt.office.text import Text


def fingerprint(*shown: object) -> str:
    """A page carries it back, so that what is confirmed is what was shown."""
    return hashlib.sha256(repr(shown).encode()).hexdigest()


def unless_unforeseen(request: HttpRequest, change: Callable[[], object]) -> list[Consequence]:
    """Makes the change. If it moves standings that the page had not shown, it is undone again,
    and they are returned. A program, which posts no `foreseen`, is not asked.
    """
    with trail.writing():
        moved = [cell for cell in standings_moved_by(change) if cell.before]
        if moved and request.POST.get("foreseen") not in (None, fingerprint(moved)):
            transaction.set_rollback(True)
            return moved
    return []


class RegisterAdmin(RecordAdmin):
    """Django's own form page cannot show a change and then leave it unsaved."""

    edit_template = "coordination/edit.html"
    add_title: Text

    def store(self, form: Any, parts: Any) -> None:
        """`parts` is the formset of the admin's one inline, if it has one."""
        raise NotImplementedError

    def after_saving(self, request: HttpRequest, record: Any) -> None:
        messages.success(request, _("%(record)s is saved.") % {"record": record})

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        return desk_field(db_field, **kwargs)

    def changeform_view(
        self,
        request: HttpRequest,
        object_id: str | None = None,
        form_url: str = "",
        extra_context: Any = None,
    ) -> HttpResponse:
        if not self.has_change_permission(request):
            raise PermissionDenied
        if request.method != "POST":
            return self._edit_view(request, object_id, extra_context or {})
        with trail.writing():
            return self._edit_view(request, object_id, extra_context or {})

    def _edit_view(self, request: HttpRequest, pk: str | None, extra: Any) -> HttpResponse:
        seen = self.revision_shown(request, pk)
        form, parts = self._forms(request, pk)
        moved = []
        if form.is_valid() & (parts is None or parts.is_valid()):
            moved = unless_unforeseen(request, lambda: self.store(form, parts))
            if not moved:
                self.after_saving(request, form.instance)
                return redirect(form.instance)
            form, parts = self._forms(request, pk)  # saving has left its marks on them
        record = form.instance if pk else None
        if pk and form.is_bound:  # what was typed is in it by now
            record = self.get_object(request, pk)
        may_delete = record and self.has_delete_permission(request, record)
        return desk.render(
            request,
            self.edit_template,
            title=_("Edit %(record)s") % {"record": record} if record else self.add_title,
            opts=self.opts,
            add=not record,
            record=record,
            form=form,
            parts=parts,
            errors=[*form.errors.values(), *_errors_of(parts)],
            seen=seen,
            moved=moved,
            foreseen=fingerprint(moved),
            delete_url=may_delete and reverse(self.url_name("delete"), args=[pk]),
            **extra,
        )

    def _forms(self, request: HttpRequest, pk: str | None) -> tuple[Any, Any]:
        record = self.get_object(request, pk) if pk else None
        if pk and record is None:
            raise Http404
        if not self.has_change_permission(request, record):
            raise PermissionDenied
        posted = (request.POST,) if request.method == "POST" else ()
        form = self.get_form(request, record, change=bool(record))(*posted, instance=record)
        inlines = self.get_formsets_with_inlines(request, record)
        return form, next(
            (parts(*posted, instance=form.instance) for parts, _inline in inlines), None
        )


def _errors_of(parts: Any) -> list[Any]:
    return [*parts.non_form_errors(), *filter(None, parts.errors)] if parts is not None else []
