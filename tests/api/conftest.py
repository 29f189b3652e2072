import pytest

from lvlt.office.api import limits
from tests.api.calling import program_of


@pytest.fixture(autouse=True)
def forget_earlier_requests():
    limits.counts.clear()


@pytest.fixture
def reader(viewer):
    return program_of(viewer)


@pytest.fixture
def writer(officer):
    return program_of(officer, may_write=True)
