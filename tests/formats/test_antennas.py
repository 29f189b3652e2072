import pytest

from lvlt.formats.antennas import doubts_about, read_msi, write_msi
from lvlt.formats.faults import FormatError
from lvlt.radio.emitter import Pattern
from tests.shared import reference_file


def msi(header="NAME Panel\nGAIN 15", angles=range(360), loss=lambda angle: abs(angle) / 10):
    points = "".join(f"{angle} {loss(angle)}\n" for angle in angles)
    cuts = "".join(f"{name} {len(angles)}\n{points}" for name in ("HORIZONTAL", "VERTICAL"))
    return f"{header}\n{cuts}".encode()


@pytest.mark.parametrize(
    ("name", "frequency_mhz", "gain_dbi", "horizontal_db", "vertical_db"),
    [
        ("AMB4520R8v06_05T.msi", 1845, 19.1, (7.13, 7.58), (6.76, 10.28)),
        ("B800A065-18-4E.pln", 851, 15.75, (0.2, 0.3), (0.9, 1.4)),
        ("LTE-L_1960MHz_P1.txt", 1960, 3.43, (2.968, 2.954), (2.968, 3.066)),
        ("anonymous.msi", 2450, 9.84, (0.27, 0.26), (0.17, 0.34)),
    ],
)
def test_vendors_files(name, frequency_mhz, gain_dbi, horizontal_db, vertical_db):
    antenna = read_msi(reference_file(f"antennas/{name}").read_bytes())
    assert (antenna.frequency_mhz, antenna.gain_dbi) == (frequency_mhz, gain_dbi)
    assert antenna.pattern.horizontal_db[::359] == horizontal_db
    assert antenna.pattern.vertical_db[::359] == vertical_db


@pytest.mark.parametrize(
    ("header", "frequency_mhz", "gain_dbi"),
    [
        ("", None, None),
        ("GAIN 15\nFREQUENCY 2300-2700", None, 17.15),
        ("gain\t15,5dBi\nFREQUENCY 2.5 GHz", 2500, 15.5),
        ("GAIN (dBi) 15", None, 15),
    ],
)
def test_headers(header, frequency_mhz, gain_dbi):
    antenna = read_msi(msi(header))
    assert (antenna.frequency_mhz, antenna.gain_dbi) == (frequency_mhz, gain_dbi)


def test_other_steps_and_signed_angles_are_resampled():
    losses = read_msi(msi(angles=range(-180, 181, 5))).pattern.horizontal_db
    assert (len(losses), losses[2], losses[358]) == pytest.approx((360, 0.2, 0.2))


def test_relative_gain_is_turned_into_loss():
    assert read_msi(msi(loss=lambda angle: -angle / 10)) == read_msi(msi())


def test_writing_then_reading():
    antenna = read_msi(msi("NAME Panelis Ā\nFREQUENCY 2350\nGAIN 15", loss=lambda angle: angle / 7))
    assert read_msi(write_msi(antenna)) == antenna


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"station,cell\n", "no HORIZONTAL section"),
        (msi()[:-30], "Line 364, VERTICAL: “360” points are announced"),
        (msi().replace(b"\n7 0.7", b"\n7 x", 1), "Line 11: “x” is not a number"),
        (msi().replace(b"\n7 0.7", b"\n2 0.7", 1), "Line 11: The angle 2 comes twice"),
        (msi(angles=range(180)), "all the way round"),
        (msi(loss=lambda angle: 17 - angle / 10), "both signs"),
        (msi(loss=lambda angle: 17), "near 0 dB"),
        (msi("GAIN high"), "Line 1, GAIN"),
        (msi() + msi(), "only one pattern"),
    ],
    ids=range(9),
)
def test_malformed_files(data, cause):
    with pytest.raises(FormatError, match=cause):
        read_msi(data)


def lobe(peak):
    return tuple(min(abs((angle - peak + 180) % 360 - 180), 25) for angle in range(360))


@pytest.mark.parametrize(
    ("horizontal", "vertical", "doubt"),
    [(90, 0, "90° away"), (0, 270, "at the sky"), (0, 350, "at the sky"), (0, 90, "steeply down")],
)
def test_a_lobe_that_points_the_wrong_way(horizontal, vertical, doubt):
    (found,) = doubts_about(Pattern(lobe(horizontal), lobe(vertical)))
    assert doubt in found


@pytest.mark.parametrize(
    "name", ["AMB4520R8v06_05T.msi", "B800A065-18-4E.pln", "LTE-L_1960MHz_P1.txt"]
)
def test_vendors_files_raise_no_doubt(name):
    assert doubts_about(read_msi(reference_file(f"antennas/{name}").read_bytes()).pattern) == []


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (b"REVNUM:,TIA/EIA-804-B\nANTMAN:,Example\n", "NSMA"),
        (b"<?xml version='1.0'?><antenna/>", "XML"),
        (b"Name\tGain\tPattern\nP\t17\t2 0 0 360 0 0 1 0.1\n", "Atoll"),
        (b"-0.5\n" * 720, "Radio Mobile"),
        (b"PK\x03\x04", ".pafx"),
    ],
    ids=range(5),
)
def test_another_format_is_named(data, name):
    with pytest.raises(FormatError, match=f"another format .*{name}"):
        read_msi(data)
