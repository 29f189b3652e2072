import math
from dataclasses import replace
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lvlt.arrangement.judgement import judge
from lvlt.arrangement.levels import Limits, Verdict, block_correction_db, margin_db, verdict
from lvlt.arrangement.parties import Party
from lvlt.arrangement.pci import partition_faults, replacement_pcis
from lvlt.arrangement.terms import TERMS_2014

widths = st.floats(0.2, 90)
fields = st.floats(-40, 140)
FIVE_MHZ = Limits.for_block(TERMS_2014, 5)
STRICTNESS = [Verdict.FREE_2_1, Verdict.FREE_2_2, Verdict.COORDINATE]


def above(level):
    return math.nextafter(level, math.inf)


@pytest.mark.parametrize(("mhz", "db"), [(1.4, 0), (5, 0), (10, 3.01), (20, 6.02)])
def test_only_wide_blocks_are_corrected(mhz, db):
    assert block_correction_db(mhz) == pytest.approx(db, abs=0.005)


@pytest.mark.parametrize(
    ("border", "line", "synchronised", "expected"),
    [
        (30, 99, False, "free_2_1"),
        (30, 99, True, "free_2_1"),
        (above(30), 0, False, "coordinate"),
        (65, 49, True, "free_2_2"),
        (above(65), 49, True, "coordinate"),
        (65, above(49), True, "coordinate"),
    ],
)
def test_equal_passes_and_the_least_more_does_not(border, line, synchronised, expected):
    assert verdict(FIVE_MHZ, border, line, synchronised) == expected


@given(widths, fields, fields, st.booleans(), st.floats(0, 50))
def test_more_power_never_helps(width, border, line, synchronised, more):
    limits = Limits.for_block(TERMS_2014, width)
    before = verdict(limits, border, line, synchronised)
    after = verdict(limits, border + more, line + more, synchronised)
    assert STRICTNESS.index(after) >= STRICTNESS.index(before)


@given(widths, fields, fields, st.booleans())
def test_margin_is_negative_exactly_when_coordination_is_needed(width, border, line, synchronised):
    arguments = Limits.for_block(TERMS_2014, width), border, line, synchronised
    assert (margin_db(*arguments) < 0) == (verdict(*arguments) is Verdict.COORDINATE)


def lte(country, pci, technology="LTE"):
    return SimpleNamespace(country=country, bandwidth_mhz=5, technology=technology, pci=pci)


@given(st.integers(0, 503))
def test_every_pci_is_preferential_to_exactly_one_party(pci):
    allowed = [p for p in Party if judge(TERMS_2014, lte(p, pci), 22, 0, False).pci_ok]
    assert allowed == [Party.LVA if pci // 84 in (1, 3, 4) else Party.LTU]


@pytest.mark.parametrize(
    ("border", "synchronised", "rule"),
    [
        (21, False, "any"),
        (21.01, False, "preferential"),
        (49, True, "any"),
        (49.01, True, "preferential"),
    ],
)
def test_pci_levels(border, synchronised, rule):
    judgement = judge(TERMS_2014, lte(Party.LVA, 0), border, 0, synchronised)
    assert (judgement.pci_rule, judgement.pci_ok) == (rule, rule == "any")


def test_no_pci_verdict_without_lte_or_without_a_pci():
    assert judge(TERMS_2014, lte(Party.LVA, 0, "NR"), 60, 0, False).pci_rule is None
    assert judge(TERMS_2014, lte(Party.LVA, None), 60, 0, False).pci_ok is None


def test_replacements_keep_modulo_3_and_avoid_neighbours():
    assert replacement_pcis(TERMS_2014, Party.LVA, 80, taken={86})[:3] == [89, 92, 95]


def test_sets_must_split_the_pcis():
    first, *rest = TERMS_2014.pci_sets
    assert partition_faults(TERMS_2014.pci_sets) == []
    assert partition_faults([replace(first, last=80), *rest]) == ["No set holds PCI 81–83."]
    assert partition_faults([replace(first, last=84), *rest]) == ["More than one set holds PCI 84."]
    assert "Set A" in partition_faults([replace(first, last=504), *rest])[0]
