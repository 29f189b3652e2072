"""The text of each item, from the readings and the register. It is English, like every letter."""

from collections.abc import Iterable

from coordination.models import Cell
from interference.appendix10.items import LABELS, NATURE
from interference.evidence.findings import Measurement
from lvlt.arrangement.bands import format_mhz
from lvlt.formats.records import Technology
from lvlt.formats.t12.writing import EMISSION_CLASS
from lvlt.formats.values.emission import bandwidth_code
from lvlt.formats.values.parsing import format_dms

ACTION = (
    "Please identify the source, take all possible measures to eliminate the interference "
    "(§3.5 of the Arrangement), and tell us what was done."
)
_LISTED = 4
# The register may hold the code of a T12 notice.
_POLARISATIONS = {"H": "horizontal", "V": "vertical", "M": "mixed"}


def texts_of(measurement: Measurement) -> dict[str, str]:
    """What the report says. Of a received complaint, only what the other Party wrote."""
    complaint = measurement.complaint
    texts = filled_in(measurement) if complaint.is_outgoing else {}
    texts |= complaint.items | {NATURE: complaint.nature}
    return {letter: texts.get(letter, "") for letter in LABELS}


def filled_in(measurement: Measurement) -> dict[str, str]:
    complaint = measurement.complaint
    measured = _from_readings(measurement)
    known = _from_source(complaint.source) | _from_victim(complaint.victim)
    named = dict.fromkeys("jq", complaint.victim_name) if complaint.victim_name else {}
    texts = {"r": complaint.place, "x": ACTION} | named | measured | known
    texts["a"] = _joined([known.get("a", "Not identified"), _pcis(measurement)])
    texts["h"] = _joined([known.get("h", ""), measured.get("h", "")])
    if complaint.bandwidth_mhz:
        texts["d"] = f"{format_mhz(complaint.bandwidth_mhz)} MHz (estimated)"
    if complaint.frequency_mhz and "b" not in texts:
        texts["b"] = f"{format_mhz(complaint.frequency_mhz)} MHz"
    return texts


def period_of(measurement: Measurement) -> str:
    if measurement.period is None:
        return ""
    first, last = (f"{moment:%Y-%m-%d %H:%M}" for moment in measurement.period)
    if first == last:
        return f"{first} UTC"
    return f"{first} to {last.removeprefix(first[:11])} UTC"


def _from_readings(measurement: Measurement) -> dict[str, str]:
    evidence, readings = measurement.evidence, measurement.readings
    if not measurement.telling.size:
        return {}
    period = period_of(measurement)
    polarization = _some(text for text, _count in measurement.distinct("polarization"))
    bearings = [
        f"{readings['bearing_deg'][index]:g}° from {format_dms(*readings.position(index))}"
        for index in measurement.with_bearing(3).tolist()
    ]
    places = map(readings.position, measurement.pair or [measurement.telling[0]])
    equipment = _some(text for text, _count in measurement.distinct("equipment"))
    ends = " and ".join(dict.fromkeys(format_dms(*place) for place in places))
    texts = {
        "f": polarization,
        "h": f"Bearing {bearings[len(bearings) // 2]}" if bearings else "",
        "i": _joined(
            [
                ("Between " if evidence.points > 2 else "") + ends,
                equipment and f"Equipment: {equipment}",
            ]
        ),
        "s": f"Observed {period}",
        "t": _joined(bearings),
        "w": polarization and f"{polarization} (observed)",
    }
    if evidence.median_dbuvm is not None:
        widths = _some(f"{mhz:g}" for mhz, _count in measurement.distinct("bandwidth_mhz"))
        count = measurement.counting.size
        texts["b"] = f"{format_mhz(evidence.frequency_mhz or 0)} MHz; {period}"
        texts["e"] = (
            f"{evidence.median_dbuvm:.1f} dBµV/m"
            + (f" in {widths} MHz" if widths else "")
            + (f", the median of {count} readings" if count > 1 else ", a single reading")
            + " at 3 m"
            + (", estimated for full load from RSRP" if measurement.is_estimate else "")
            + f"; {period}"
        )
    return texts


def _pcis(measurement: Measurement) -> str:
    heard = _some(f"{pci:g}" for pci, _count in measurement.distinct("pci"))
    return heard and f"PCI decoded: {heard}"


def _from_source(cell: Cell | None) -> dict[str, str]:
    if cell is None:
        return {}
    return {
        "a": f"Suspected: {_name(cell)}",
        "c": _emission(cell),
        "g": "FB (base station), CP (public correspondence)",
        "h": f"Suspected: {_position(cell)}",
    }


def _from_victim(cell: Cell | None) -> dict[str, str]:
    if cell is None:
        return {}
    texts = {
        "j": _name(cell),
        "k": f"{format_mhz(cell.frequency_mhz)} MHz",
        "m": _emission(cell),
        "n": f"{format_mhz(cell.bandwidth_mhz)} MHz (assigned)",
        "o": _position(cell),
        "q": f"{cell} and the terminals that it serves",
        "r": f"{_position(cell)} and its service area",
    }
    given = [t.polarisation for t in cell.transmitters.all() if t.polarisation]
    polarisations = dict.fromkeys(_POLARISATIONS.get(code, code) for code in given)
    return texts | ({"w": _some(polarisations)} if polarisations else {})


def _name(cell: Cell) -> str:
    return f"{cell} ({cell.station.operator})" + ("" if cell.pci is None else f", PCI {cell.pci}")


def _position(cell: Cell) -> str:
    return format_dms(cell.station.latitude, cell.station.longitude)


def _emission(cell: Cell) -> str:
    symbols = "-----" if cell.technology == Technology.OTHER else EMISSION_CLASS
    return bandwidth_code(cell.bandwidth_mhz) + symbols


def _some(values: Iterable[str]) -> str:
    texts = list(values)
    return ", ".join(texts[:_LISTED]) + (" and others" if len(texts) > _LISTED else "")


def _joined(parts: Iterable[str]) -> str:
    return "\n".join(filter(None, parts))
