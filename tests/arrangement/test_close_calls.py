from types import SimpleNamespace

import pytest

from lvlt.arrangement.close_calls import CloseCall, Margins, close_call
from lvlt.arrangement.judgement import judge
from lvlt.arrangement.terms import TERMS_2014


@pytest.mark.parametrize(
    ("technology", "fields", "synchronised", "terrain", "expected"),
    [
        ("NR", (30, 0), False, False, CloseCall(6, 0, None)),
        ("NR", (24.5, 0), False, False, CloseCall(6, 5.5, None)),
        ("NR", (24, 0), False, False, None),
        ("NR", (30.5, 0), False, False, None),
        ("NR", (29, 0), False, True, None),
        ("NR", (29.5, 0), False, True, CloseCall(1, 0.5, None)),
        ("NR", (20, 0), False, False, None),
        ("LTE", (20, 0), False, False, CloseCall(6, None, 1)),
        ("LTE", (22, 0), False, False, None),
        ("NR", (29, 0), True, False, None),  # §2.2 would free it still
        ("NR", (50, TERMS_2014.synchronised_line_dbuvm - 2), True, False, CloseCall(6, 2, None)),
    ],
)
def test_a_freedom_with_too_little_margin(technology, fields, synchronised, terrain, expected):
    cell = SimpleNamespace(country="LVA", bandwidth_mhz=5, technology=technology, pci=None)
    judgement = judge(TERMS_2014, cell, *fields, synchronised)
    assert close_call(judgement, Margins().wanted_db(terrain)) == expected
