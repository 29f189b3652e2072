import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from coordination.models import Case, Cell, Station
from lvlt.office.models import Version
from lvlt.office.pages.searching import matching, referred_to
from tests.fixtures.cells import register_cell
from tests.fixtures.office import client_of


def new_case(**fields):
    return Case.objects.create(version=Version.on(), **fields)


@pytest.fixture
def cells(office):
    register_cell(station="Žagarės ceļš", cell="A", pci=123)
    register_cell(station="Žagarės ceļš", cell="B", pci=12)
    register_cell(station="Mast 123", cell="C", pci=231)
    register_cell(station="Mast 4021", cell="D", pci=0)


def test_what_a_query_finds(cells):
    expected = {
        "zagares": "AB",
        "CEĻŠ  žagar": "AB",
        "123": "A",
        "12": "B",
        "0": "D",
        "23": "",
        "PCI 123": "A",
        "pci012": "B",
        "mast pci 231": "C",
        "mast pci 12": "",
        "4021": "D",
        "402": "",
        "%": "",
        "mast\0": "CD",
        "9" * 5000: "",
    }
    cells = Cell.objects.order_by("name")
    assert {q: "".join(cell.name for cell in matching(cells, q)) for q in expected} == expected
    assert matching(Station.objects.all(), "123").get().name == "Mast 123"


def test_a_reference_names_one_record_and_ours_comes_first(office):
    first = new_case(their_reference="RRT/7")
    second = new_case(their_reference=first.reference)
    assert referred_to(f" {first.reference.lower()} ") == referred_to("rrt/7") == first
    assert referred_to(second.reference[:-1]) is None
    assert referred_to("") is None
    new_case(their_reference="RRT/7")
    assert referred_to("RRT/7") is None


def test_an_exact_reference_goes_straight_to_its_page(viewer):
    case = new_case()
    response = client_of(viewer).get("/admin/search/", {"q": case.reference})
    assert response.url == case.get_absolute_url()


def test_results_are_grouped_by_kind_in_a_fixed_number_of_queries(viewer):
    client, counts = client_of(viewer), []
    client.get("/admin/")
    for numbers in (range(1), range(1, 12)):
        for number in numbers:
            register_cell(station=f"Šiauliai road {number}")
        with CaptureQueriesContext(connection) as queries:
            groups = client.get("/admin/search/?q=siauliai").context["groups"]
        counts.append(len(queries))
    assert counts[0] == counts[1]
    assert {str(group["title"]): group["total"] for group in groups} == {
        "cells": 12,
        "stations": 12,
    }
    for group in groups:
        assert client.get(group["url"]).context["cl"].result_count == 12


def test_no_result_brings_advice_and_the_query_stays_text(viewer):
    text = client_of(viewer).get("/admin/search/", {"q": '"><b>'}).text
    assert "Nothing was found" in text
    assert '"><b>' not in text
