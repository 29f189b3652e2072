from coordination.register import uploads
from lvlt.formats.cells.export import cells_csv
from lvlt.mail.documents import File
from tests.fixtures.cases import fresh, reply, sent_case
from tests.fixtures.cells import register_cell


def answered_cell(approver, answer="agreed", **changes):
    cell = register_cell(**changes)
    reply(sent_case(approver, cell), approver, answer)
    return fresh(cell)


def listed(*records, **options):
    return uploads.receive(File("list.csv", cells_csv(records)), **options)


def imported(user, *records):
    upload = listed(*records)
    uploads.import_upload(upload, user)
    return fresh(upload)
