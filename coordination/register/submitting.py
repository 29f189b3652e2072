"""A cell list that a program sends: received and confirmed at once, by the pages' own steps."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import gettext as _

from coordination.models import Cell, Upload
from coordination.register import importing, lists, uploads
from lvlt.audit import trail
from lvlt.formats.records import CellList
from lvlt.mail.documents import File
from lvlt.office.desk.api_tokens import SENT_WITH
from lvlt.office.models import ApiToken
from lvlt.office.refusals import Refused


@dataclass(frozen=True)
class Submission:
    file: File
    operator: str
    mapping: Mapping[str, str]
    cell_list: CellList

    @classmethod
    def read(cls, file: File, operator: str, chosen: Mapping[str, str]) -> "Submission":
        """Columns mean what they meant in the operator's earlier lists, unless `chosen` differs."""
        cell_list = uploads.read_our_list(file.content, chosen)
        mapping = lists.remembered_mapping(cell_list, operator) | dict(chosen)
        if mapping != chosen:
            cell_list = uploads.read_our_list(file.content, mapping)
        lists.refuse_doubles(cell_list, operator)
        return cls(file, operator, mapping, cell_list)

    @cached_property
    def planned(self) -> list[importing.Planned]:
        return importing.plan(self.cell_list.cells, self.operator)

    @cached_property
    def remarks(self) -> list[str]:
        return [*self.cell_list.remarks, *lists.former_names(self.planned)]

    @cached_property
    def missing(self) -> list[Cell]:
        return lists.missing_from(self.planned)


def submit(submission: Submission, token: ApiToken, retire: str = "") -> Upload:
    """`retire` is the fingerprint of the missing cells, as a dry run gave it."""
    if retire and retire != lists.fingerprint(submission.missing):
        raise Refused(_("The register has changed since the preview. Look at it again."))
    with trail.acting_as(token.user):
        with trail.writing():
            upload = uploads.receive(
                submission.file, submission.operator, submission.mapping, bool(retire)
            )
            trail.log(SENT_WITH, upload, token=token.name)
        try:
            uploads.import_upload(upload, token.user, retire=retire)
        except Refused:  # the register changed meanwhile, and nobody will come to confirm this
            uploads.discard(upload, token.user)
            raise
    return Upload.objects.get(pk=upload.pk)
