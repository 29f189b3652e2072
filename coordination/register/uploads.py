"""An uploaded cell list: read, previewed, confirmed, and imported by the worker if it is large."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_q.tasks import async_task

from coordination.models import AntennaPattern, Assessment, Cell, Upload
from coordination.models.register import CellQuerySet
from coordination.register import importing, lists, near_misses, targets
from coordination.register.assessing import Progress, predict
from coordination.register.consequences import judge_pcis_again
from coordination.register.judging import BATCH, rejudge
from coordination.register.progress import reporter
from coordination.register.rules import Rules
from lvlt.arrangement.parties import Party
from lvlt.audit import trail
from lvlt.audit.trail import Actor
from lvlt.formats.antennas import doubts_about
from lvlt.formats.cell_lists import CellList, read_cells
from lvlt.formats.records import CellRecord
from lvlt.language import gettext
from lvlt.mail.documents import File, attach, safe_name
from lvlt.office.geography import current_border, has_terrain
from lvlt.office.models import Version, our_party
from lvlt.office.models.records import refuse_after_the_end
from lvlt.office.refusals import OutOfTurn, Refused
from lvlt.office.workflow.runner import step
from lvlt.office.workflow.sweep import Job, Stage, duty
from lvlt.radio.terrain import TerrainError

IMPORT_AT_ONCE = 200  # cells, without terrain; with it, a hundredth of that
CLAIM = timedelta(minutes=2)
MOST_ATTEMPTS = 3


def read_list(
    content: bytes, country: Party | None, mapping: Mapping[str, str] | None = None
) -> CellList:
    cell_list = read_cells(
        content,
        band=Version.on().terms.band,
        border=current_border(),
        country=country,
        patterns=set(AntennaPattern.objects.values_list("name", flat=True)),
        mapping=mapping,
    )
    if country:
        targets.resolve(cell_list, country)
    used = {given.antenna_pattern for cell in cell_list.cells for given in cell.transmitters}
    for pattern in AntennaPattern.objects.filter(name__in=used - {""}):
        cell_list.remarks += [f"{pattern}: {doubt}" for doubt in doubts_about(pattern.pattern)]
    return cell_list


def read_our_list(content: bytes, mapping: Mapping[str, str]) -> CellList:
    """An export of the register holds the other Party's cells too. Unchanged, they are no fault."""
    party = our_party()
    ours = read_list(content, party, mapping)
    if not ours.faults or not Cell.objects.theirs().exists():
        return ours
    both = read_list(content, None, mapping)
    theirs = importing.plan(cell for cell in both.cells if cell.country != party)
    if not theirs or not all(planned.is_unchanged for planned in theirs):
        return ours
    both.cells = [cell for cell in both.cells if cell.country == party]
    remark = gettext("Cells of the other Party, left as the register has them: %(count)s.")
    both.remarks.append(remark % {"count": len(theirs)})
    return both


def read(upload: Upload) -> CellList:
    cell_list = read_our_list(upload.document.read(), upload.mapping)
    lists.refuse_doubles(cell_list, upload.operator_name)
    return cell_list


def receive(
    file: File,
    operator_name: str = "",
    mapping: Mapping[str, str] | None = None,
    whole_network: bool | None = None,
) -> Upload:
    with trail.writing():
        refuse_after_the_end()
        document = attach(file, None)
        return Upload.objects.create(
            document=document,
            name=safe_name(file.name),
            operator_name=operator_name,
            mapping=mapping or {},
            whole_network=whole_network,
        )


def retire_by_reference(references: list[str], country: Party) -> list[Cell]:
    """What a T12 SUPPRESS notice asks for."""
    named = Cell.objects.filter(station__country=country, notice_reference__in=references)
    return _retire(named.exclude(notice_reference=""))


def _retire(named: CellQuerySet) -> list[Cell]:
    cells = list(named.in_use())
    for cell in cells:
        cell.retired = True
        cell.save()
    rejudge(named)
    return cells


@step(Upload.map_columns, _("Read again"), _("%(actor)s said what the columns mean."))
def map_columns(upload: Upload, mapping: dict[str, str]) -> None:
    upload.mapping = mapping


@step(Upload.confirm, _("Import"), _("%(actor)s confirmed the import."))
def confirm(upload: Upload, total: int, claim: bool, retiring: Sequence[int] | None = None) -> None:
    """With `claim`, the caller carries the import out; without, the worker does."""
    upload.confirmed_by, upload.error = trail.current_actor(), ""
    upload.retiring = list(retiring) if retiring else None
    upload.total, upload.done, upload.attempts = total, 0, 0
    upload.claimed_until = timezone.now() + CLAIM if claim else None


@step(Upload.discard, _("Discard"), _("%(actor)s discarded the list."))
def discard(upload: Upload) -> None:
    """The file stays, as a record of what the operator sent."""


@step(Upload.fail, _("Failed"), _("The import failed, and nothing was stored: %(error)s"))
def fail(upload: Upload, error: str) -> None:
    upload.error = error


@step(
    Upload.finish,
    _("Imported"),
    _("The list was imported. New: %(new)s. Changed: %(changed)s. Unchanged: %(unchanged)s."),
)
def finish(
    upload: Upload, cell_list: CellList, predicted: Mapping[CellRecord, Assessment]
) -> dict[str, Any]:
    with trail.acting_as(upload.confirmed_by):
        planned = importing.plan(cell_list.cells, upload.operator_name)
        cells = importing.store(planned, predicted)
        retire_by_reference([w.target_reference for w in cell_list.withdrawals], our_party())
        for start in range(0, len(upload.retiring or []), BATCH):
            _retire(Cell.objects.filter(pk__in=(upload.retiring or [])[start : start + BATCH]))
        near_misses.review()
        judge_pcis_again(upload)
    link = Upload.cells.through
    link.objects.bulk_create((link(upload_id=upload.pk, cell_id=cell.pk) for cell in cells), BATCH)
    upload.counts = importing.count(planned)
    return dict(upload.counts)


def import_upload(upload: Upload, actor: Actor, seen: int | None = None, retire: str = "") -> None:
    """A small list is imported at once, and a large one by the worker.

    `retire` is the `fingerprint` of the missing cells that the officer saw and wants out of use.
    """
    cell_list = read(upload)
    _refuse_faults(cell_list)
    missing = (
        lists.missing_from(importing.plan(cell_list.cells, upload.operator_name)) if retire else []
    )
    if retire and (retire != lists.fingerprint(missing) or not upload.whole_network):
        raise Refused(gettext("The register has changed since the preview. Look at it again."))
    total, retiring = len(cell_list.cells), [cell.pk for cell in missing]
    at_once = total <= IMPORT_AT_ONCE / (100 if has_terrain() else 1)
    upload = confirm(upload, actor, seen=seen, total=total, claim=at_once, retiring=retiring)
    if at_once:
        carry_out(upload, cell_list)
    else:
        transaction.on_commit(lambda: async_task(claim_and_import, upload.pk), robust=True)


def unclaimed() -> QuerySet[Upload]:
    lapsed = Q(claimed_until=None) | Q(claimed_until__lt=timezone.now())
    return Upload.objects.filter(lapsed, state=Upload.State.IMPORTING)


def claim_and_import(upload_pk: int) -> None:
    claim = {"claimed_until": timezone.now() + CLAIM, "attempts": F("attempts") + 1}
    if unclaimed().filter(pk=upload_pk).update(**claim):
        upload = Upload.objects.get(pk=upload_pk)
        if upload.attempts > MOST_ATTEMPTS:
            fail(
                upload,
                None,
                error=gettext(
                    "lvlt broke off each time that it tried this list. Tell your administrator."
                ),
            )
        else:
            carry_out(upload, read(upload))


def carry_out(upload: Upload, cell_list: CellList, progress: Progress | None = None) -> Upload:
    """Predicts first and then stores in one transaction, so a crash leaves nothing half done."""
    try:
        _refuse_faults(cell_list)
        planned = importing.plan(cell_list.cells, upload.operator_name)
        records = [p.record for p in planned if not p.is_unchanged]
        assessments = predict(records, Rules.on(), reporter(upload, CLAIM, progress))
        predicted = dict(zip(records, assessments, strict=True))
        return finish(upload, None, cell_list=cell_list, predicted=predicted)
    except OutOfTurn:  # another worker took this one for dead, and was first
        return Upload.objects.get(pk=upload.pk)
    except (Refused, TerrainError) as error:
        return fail(upload, None, error=str(error))


def _refuse_faults(cell_list: CellList) -> None:
    if cell_list.faults:
        raise Refused(str(cell_list.faults[0]))


@duty(Stage.SLOW)
def resume_imports() -> Iterator[Job]:
    for pk in unclaimed().values_list("pk", flat=True):
        yield partial(claim_and_import, pk)
