import pytest
from django.db import IntegrityError

from lvlt.arrangement.terms import TERMS_2014
from lvlt.office.models import Office, Version
from lvlt.office.models.parties import WrongParty


def test_the_migration_holds_the_terms_of_2014(office):
    assert Version.on().terms == TERMS_2014


def test_another_party_is_refused_later(office, settings):
    settings.LVLT_PARTY = "LTU"
    with pytest.raises(WrongParty, match="belongs to LVA, but LVLT_PARTY is LTU"):
        Office.current()
    settings.LVLT_PARTY = ""
    assert Office.current().party == "LVA"


@pytest.mark.parametrize("value", ["", "EST"])
def test_the_first_start_needs_a_party(db, settings, value):
    settings.LVLT_PARTY = value
    with pytest.raises(WrongParty, match="LVA or LTU"):
        Office.current()


def test_the_stored_party_cannot_be_changed(office):
    with pytest.raises(IntegrityError):
        Office.objects.update(party="LTU")
