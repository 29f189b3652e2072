from hypothesis import given
from hypothesis import strategies as st

from lvlt.arrangement.bands import Band, BandSet

edges = st.integers(0, 30)
band_sets = st.lists(st.builds(Band, edges, edges), max_size=4).map(BandSet.of)


def kilohertz(bands):
    return {khz for band in bands for khz in range(band.low_khz, band.high_khz)}


@given(band_sets, band_sets)
def test_band_sets_behave_as_sets(a, b):
    assert kilohertz(a | b) == kilohertz(a) | kilohertz(b)
    assert kilohertz(a & b) == kilohertz(a) & kilohertz(b)
    assert kilohertz(a - b) == kilohertz(a) - kilohertz(b)


def test_neighbours_add_up_despite_binary_fractions():
    both = BandSet.of([Band.channel(2310.1, 20), Band.channel(2330.1, 20)])
    assert both.covers(Band.channel(2320.1, 40))
    assert str(both) == "2300.1–2340.1 MHz"
