from dataclasses import replace
from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lvlt.arrangement.bands import Band, BandSet
from lvlt.arrangement.notices import Declaration, Frame, Kind, Span, idle_parts, in_force_on
from lvlt.arrangement.parties import Party

DAY = date(2026, 5, 1)
LVA, LTU = Party.LVA, Party.LTU
EDGES = range(2300, 2391, 10)


def band(low, high):
    return Span(Band.between(low, high))


def channel(centre, width):
    return Span(Band.channel(centre, width), is_channel=True)


def says(span, day=0, begins=True, party=LVA, kind=Kind.SYNCHRONISED, **frame):
    return Declaration(0, party, kind, begins, DAY + timedelta(day), (span,), Frame(**frame))


def entered(declarations):
    return [replace(declaration, source=n) for n, declaration in enumerate(declarations, 1)]


def state(*declarations, day=10):
    return in_force_on(DAY + timedelta(day), entered(declarations))


bands = st.lists(st.sampled_from(EDGES), min_size=2, max_size=2, unique=True).map(
    lambda edges: band(*sorted(edges))
)
channels = st.builds(channel, st.sampled_from(EDGES[1:-1]), st.sampled_from([5, 10, 20]))
notices = st.builds(
    says,
    bands | channels,
    st.integers(0, 3),
    st.booleans(),
    st.sampled_from(Party),
    st.sampled_from(Kind),
    uplink_downlink=st.sampled_from([None, 1, 2]),
)


def seen(in_force):
    return (
        [in_force.bands(party, kind) for party in Party for kind in Kind],
        in_force.synchronised(),
        in_force.aligned_lte_bands(),
        in_force.aligned_lte_centres_mhz(),
        [in_force.uses_lte_on(party, mhz) for party in Party for mhz in range(2300, 2391, 5)],
    )


@given(st.lists(notices, max_size=12).flatmap(st.permutations), st.integers(0, 3))
def test_notices_entered_in_any_order_give_the_state_of_date_order(shuffled, day):
    backwards = shuffled[::-1]  # so that notices of one day swap too
    by_date = sorted(backwards, key=lambda notice: notice.effective_on)
    assert seen(state(*shuffled, day=day)) == seen(state(*by_date, day=day))


@given(st.lists(st.tuples(bands, st.booleans()), max_size=8))
def test_the_last_word_on_each_frequency_decides(history):
    in_use = set()
    for span, begins in history:
        named = set(range(int(span.band.low_mhz), int(span.band.high_mhz)))
        in_use = in_use | named if begins else in_use - named
    in_force = state(*(says(span, day, begins) for day, (span, begins) in enumerate(history)))
    expected = BandSet.of(Band.between(mhz, mhz + 1) for mhz in in_use)
    assert in_force.bands(LVA, Kind.SYNCHRONISED) == expected


def test_a_band_can_be_cancelled_and_begun_anew_on_one_day():
    history = [says(band(2300, 2360)), says(band(2300, 2320), 1), says(band(2300, 2360), 1, False)]
    assert str(state(*history).bands(LVA, Kind.SYNCHRONISED)) == "2300–2320 MHz"
    assert idle_parts(entered(history)) == {}


def test_adjacent_notices_add_up():
    ours = [says(band(2300, 2320)), says(band(2320, 2340))]
    assert str(state(*ours, says(band(2310, 2390), party=LTU)).synchronised()) == "2310–2340 MHz"


@pytest.mark.parametrize(
    ("theirs", "matches"),
    [
        ({}, True),
        ({"special_subframe": 7}, True),
        ({"time_reference": " u t c"}, True),
        ({"uplink_downlink": 2}, False),
    ],
)
def test_frames_must_match_in_the_parts_that_both_give(theirs, matches):
    ours = says(band(2300, 2340), uplink_downlink=0, time_reference="UTC")
    assert bool(state(ours, says(band(2300, 2340), party=LTU, **theirs)).synchronised()) is matches


def test_a_later_frame_replaces_an_earlier_one():
    history = [
        says(band(2300, 2340), uplink_downlink=1),
        says(band(2300, 2340), party=LTU, uplink_downlink=2),
        says(band(2300, 2320), 1, uplink_downlink=2),
    ]
    assert str(state(*history).synchronised()) == "2300–2320 MHz"
    assert idle_parts(entered(history)) == {}


@pytest.mark.parametrize(
    ("span", "aligned"),
    [
        (channel(2320, 5), True),
        (channel(2325, 20), False),
        (band(2300, 2340), True),
        (band(2320, 2340), False),
    ],
)
def test_lte_aligns_by_centre_whatever_the_width(span, aligned):
    ours, theirs = says(channel(2320, 20), kind=Kind.LTE), says(span, party=LTU, kind=Kind.LTE)
    assert (2320 in state(ours, theirs).aligned_lte_centres_mhz()) is aligned


def test_cancelling_a_channel_spares_one_that_overlaps_on_another_centre():
    begun = [says(channel(centre, 20), kind=Kind.LTE) for centre in (2320, 2325)]
    in_force = state(*begun, says(channel(2320, 20), 1, False, kind=Kind.LTE))
    assert [in_force.uses_lte_on(LVA, centre) for centre in (2320, 2325)] == [False, True]
