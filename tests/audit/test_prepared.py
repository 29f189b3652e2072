from datetime import timedelta

from django.utils import timezone

from coordination.models import Cell
from lvlt.audit.prepared import prepared
from lvlt.office.models import Pulse
from tests.fixtures.cells import register_cell


def test_it_is_built_once_and_reads_what_django_would(db):
    built, now = [], timezone.now()

    def since(moment):
        built.append(moment)
        return (
            Pulse.objects.filter(at__gte=moment)
            .order_by("fault")
            .values_list("at", "name")
            .distinct()
        )

    read = prepared(since)
    assert read(now) == []
    Pulse.beat("one")
    assert read(now) == [(Pulse.objects.get(name="one").at, "one")]
    assert built == [now]
    assert read(now + timedelta(1)) == []


def test_keyword_arguments_are_filled_into_one_compiled_query(db):
    built = []

    def called(name):
        built.append(name)
        return Pulse.objects.filter(name=name).values_list("name", flat=True)

    read, names = prepared(called), ["one", "100% ' two"]
    for name in names:
        Pulse.beat(name)
    assert [read(name=name) for name in [*names, "absent"]] == [names[:1], names[1:], []]
    assert len(built) == 1


def test_a_list_of_ids_may_be_empty_or_longer_than_a_database_takes_parameters(db):
    read = prepared(lambda pks: Pulse.objects.filter(pk__in=pks))
    Pulse.beat("one")
    pulse = Pulse.objects.get()
    assert read(pks=[]) == read(pks=[pulse.pk + 1]) == []
    assert read(pks=list(range(pulse.pk, pulse.pk + 300_000))) == [pulse]


def test_records_come_new_with_their_related_ones(office, django_assert_num_queries):
    cell = register_cell()
    read = prepared(lambda pk: Cell.objects.filter(pk=pk).select_related("station", "assessment"))
    read(pk=cell.pk)[0].station.name = "Changed in memory"
    expected = cell.station.name, cell.assessment.made_at, cell.assessment.inputs
    with django_assert_num_queries(1):
        [found] = read(pk=cell.pk)
        assert (found.station.name, found.assessment.made_at, found.assessment.inputs) == expected


def test_postgresql_keeps_the_plans_of_these_and_nothing_of_other_statements(install, postgres):
    office = install(DATABASE_URL=postgres.new_database())
    code = """
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from lvlt.audit.prepared import prepared

(recorder := MigrationRecorder(connection)).ensure_schema()
prepared(lambda app: recorder.Migration.objects.filter(app=app))(app="one")
with connection.cursor() as cursor:
    cursor.execute("SELECT statement FROM pg_prepared_statements")
    [[statement]] = cursor.fetchall()
print("django_migrations" in statement, len(connection.connection._prepared._counts))
"""
    assert office.run("shell", "--verbosity=0", "-c", code) == "True 0\n"
