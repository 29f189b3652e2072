from contextlib import suppress

import pytest
from django.db import transaction

from lvlt.audit import trail
from lvlt.audit.rereading import read_once, remembering_reads
from lvlt.office.models import Office, Pulse, Version
from tests.audit.tampering import sql


@pytest.fixture
def request_under_way(office):
    Office.current()
    with remembering_reads():
        yield


def width_km():
    return Office.current().border_area_km


def test_a_second_read_takes_no_query(request_under_way, django_assert_num_queries):
    with django_assert_num_queries(1):
        assert width_km() == width_km()


def test_nothing_is_remembered_outside_a_request(office, django_assert_num_queries):
    width_km()
    with django_assert_num_queries(2):
        assert width_km() == width_km()


def test_a_change_that_is_not_saved_reaches_no_other_reader(request_under_way):
    Office.current().border_area_km = 77
    assert width_km() != 77


def test_a_write_is_seen_and_so_is_its_undoing(request_under_way):
    before = width_km()
    with suppress(KeyError), transaction.atomic():
        Office.objects.update(border_area_km=77)
        assert width_km() == 77
        raise KeyError
    assert width_km() == before


def test_all_is_read_afresh_under_the_lock(request_under_way, django_assert_num_queries):
    width_km()
    with trail.writing(), django_assert_num_queries(1):
        width_km()


def test_only_a_write_to_one_of_its_tables_makes_it_read_again(office, django_assert_num_queries):
    @read_once
    def through_another():
        return Version.on().pk

    with trail.writing():
        Version.on()
        through_another()
        Pulse.objects.update(fault="")
        with django_assert_num_queries(0):
            through_another()
        Office.objects.update(border_area_km=77)  # a version's query asks when the end is
        with django_assert_num_queries(1):
            through_another()


def test_a_statement_by_hand_makes_it_forget_all(request_under_way):
    width_km()
    sql("update office_office set border_area_km = 77")
    assert width_km() == 77
