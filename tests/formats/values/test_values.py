from datetime import UTC, date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lvlt.formats.faults import Fault, FormatError, line_fault
from lvlt.formats.values import parsing


@pytest.mark.parametrize(
    "text",
    ["2315.5", "2315,5", " +2315.50 ", "2 315,5", "2\u00a0315,5", "2,315.5", "2.315,5", "2.3155E3"],
)
def test_number_spellings(text):
    assert parsing.parse_number(text) == 2315.5


def test_typographic_minus():
    assert parsing.parse_number("−3,5") == -3.5


@pytest.mark.parametrize(
    "text", ["", "nan", "inf", "1e999", "1_0", "1,2,3", "12 34", "3-5", "0x10"]
)
def test_what_is_no_number(text):
    with pytest.raises(ValueError, match="number"):
        parsing.parse_number(text)


@pytest.mark.parametrize(
    "text",
    [
        "56.40694", "56,40694", "56.40694°N", "N 56.40694", "56°24'25\"N", "56°24’25”N",
        "56º24'25''", "56° 24′ 25,0″ n", "56 24 25", "56:24:25", "56N2425", "+562425",
        "562425N", "56°24.4167'", "5.640694E+01", "56°24'25\" Z", "56°24'25\" š. pl.",
    ],
)  # fmt: skip
def test_latitude_spellings(text):
    assert parsing.parse_latitude(text) == pytest.approx(56.40694, abs=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        "24.19167",
        "+0241130",
        "24E1130",
        "024E1130",
        "24°11'30\"E",
        "24 11 30 A",
        "24,19167 r. ilg.",
    ],
)
def test_longitude_spellings(text):
    assert parsing.parse_longitude(text) == pytest.approx(24.19167, abs=1e-5)


def test_south_and_west_are_negative():
    assert parsing.parse_latitude("0°30'S") == parsing.parse_longitude("-0003000") == -0.5


@pytest.mark.parametrize(
    "text",
    ["24°11'30\"E", "24 A", "56°61'", "56 24 61", "56.5 24", "91", "-56S", "5624.4167", '56°24"'],
)
def test_what_is_no_latitude(text):
    with pytest.raises(ValueError, match="not a latitude"):
        parsing.parse_latitude(text)


def test_seconds_carry_into_the_minute():
    assert parsing.format_dms(56 + 59.9 / 3600, 23.99999) == "56°01′00″N 24°00′00″E"


@given(st.floats(-90, 90), st.floats(-180, 180))
def test_formatted_position_reads_back_within_half_a_second(latitude, longitude):
    north, east = parsing.format_dms(latitude, longitude).split()
    assert parsing.parse_latitude(north) == pytest.approx(latitude, abs=0.501 / 3600)
    assert parsing.parse_longitude(east) == pytest.approx(longitude, abs=0.501 / 3600)


@pytest.mark.parametrize(
    "text",
    [
        "2026-12-21", "21.12.2026", "21.12.2026.", "2026.12.21", "2026 12 21", "20261221",
        "21/12/2026", "12/21/2026", "21 Dec 2026", "December 21, 2026", "2026-12-21 00:00:00",
        "2026. gada 21. decembris", "2026 m. gruodžio 21 d.",
    ],
)  # fmt: skip
def test_date_spellings(text):
    assert parsing.parse_date(text) == date(2026, 12, 21)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("01/02/2026", "day or the month"),
        ("31.02.2026", "not a date"),
        ("21.12.26", "not a date"),
        ("46377", "count of days"),
    ],
)
def test_unclear_dates(text, cause):
    with pytest.raises(ValueError, match=cause):
        parsing.parse_date(text)


@pytest.mark.parametrize(
    "text",
    [
        "2026-07-01 15:30:00", "01.07.2026 15:30", "2026-07-01T12:30:00Z", "2026-07-01 12:30 UTC",
        "2026-07-01T14:30:00+02:00", "2026-07-01 3:30 PM", "2026-07-01 15:30 EEST", "1782909000",
    ],
)  # fmt: skip
def test_moment_spellings(text):
    moment = parsing.parse_moment(text)
    assert (moment, moment.tzinfo) == (datetime(2026, 7, 1, 12, 30, tzinfo=UTC), UTC)


def test_local_time_follows_the_clock_change():
    assert parsing.parse_moment("2026-10-25 02:59").hour == 23
    assert parsing.parse_moment("2026-10-25 04:00").hour == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2026-03-29 03:30:00", "does not exist"),
        ("2026-10-25 03:30:00", "came twice"),
        ("2026-07-01", "no time of day"),
        ("15:30", "no date"),
        ("2026-07-01 25:00:00", "not a possible time"),
    ],
)
def test_unclear_moments(text, cause):
    with pytest.raises(ValueError, match=cause):
        parsing.parse_moment(text)


def test_yes_and_no_in_three_languages():
    assert all(map(parsing.parse_yes_no, ["Yes", "jā", "JĀ", "taip", "TRUE", "1"]))
    assert not any(map(parsing.parse_yes_no, ["no", "nē", "Ne", "FALSE", "0"]))
    with pytest.raises(ValueError, match="neither"):
        parsing.parse_yes_no("maybe")


def test_channel_numbers():
    assert parsing.earfcn_to_mhz(38800) == parsing.nr_arfcn_to_mhz(463000) == 2315.0
    with pytest.raises(ValueError, match="band 40"):
        parsing.earfcn_to_mhz(1300)


def test_faults_say_where():
    error = FormatError([Fault("Bad.", 4, "pci"), line_fault("Bad.", 7, "t_lat"), Fault("Bad.")])
    assert str(error) == "Row 4, column pci: Bad.\nLine 7, t_lat: Bad.\nBad."
