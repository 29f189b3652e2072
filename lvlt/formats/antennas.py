"""Antenna patterns in the MSI (Planet) format: .msi, .pln or .txt."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from lvlt.formats.faults import Fault, FormatError, line_fault, refusal, shown
from lvlt.formats.tables.decoding import decode
from lvlt.formats.tables.vocabulary import DIPOLE_GAIN_DBI, shifted
from lvlt.formats.tables.workbook import is_workbook
from lvlt.formats.values.numerals import format_number, parse_number
from lvlt.formats.values.parsing import parse_name
from lvlt.formats.values.ranges import RANGES, range_fault
from lvlt.language import gettext as _
from lvlt.radio.emitter import Pattern

CUTS = ("HORIZONTAL", "VERTICAL")
MAX_LINES = 20_000
WIDEST_STEP_DEG = 15
HIGHEST_PEAK_LOSS_DB = 3  # one of the two cuts passes through the main beam
ROUNDING_DB = 0.1
HIGHEST_LOSS_DB = 1000

_OTHER_FORMATS = {
    "NSMA, TIA-804 (.adf)": r"^(REVNUM|ANTMAN|PATCUT):",
    "XML": r"\A\s*<",
    "JSON": r"\A\s*[{\[]\s*[\"{]",
    "Atoll": r"(^|[\t;])Pattern([\t;]|$)|[\t;]2 0 0 360 ",
    "CST (.ffs)": r"CST Farfield",
    "NEC": r"RADIATION PATTERNS|NUMERICAL ELECTROMAGNETICS",
    "EDX (.pat)": r"\A'[^'\n]*' *,? *-?\d",
    "Radio Mobile (.ant)": r"\A( *-?[\d.,]+ *\n){100}",
    "CSV": r"^(-?[\d.]+[,;\t]){2,8}-?[\d.]+$",
}
_POINT = re.compile(r"[-+−.]?\d")
_GAIN = re.compile(r"(?:\(?(db[id]?)\)?)?\s*(\S+?)\s*(?:\(?(db[id]?)\)?)?", re.IGNORECASE)
_FREQUENCY = re.compile(r"(\d{1,6}(?:[.,]\d+)?)\s*([MG]Hz)?", re.IGNORECASE)


@dataclass(frozen=True)
class AntennaFile:
    name: str
    frequency_mhz: float | None
    gain_dbi: float | None
    pattern: Pattern


@dataclass
class _Cut:
    name: str
    line: int
    declared: str
    points: list[tuple[int, float, float]] = field(default_factory=list)  # line, angle, loss

    def malformed(self, cause: str) -> FormatError:
        return FormatError([line_fault(cause, self.line, self.name)])


def read_msi(data: bytes) -> AntennaFile:
    """Raises FormatError."""
    if is_workbook(data):
        raise _unread_format("Atoll (.pafx), Excel, ZIP")
    text = decode(data)[0]
    header, cuts = _parse(text)
    if len(cuts) < len(CUTS) and (other := _other_format(text)):
        raise _unread_format(other)
    if missing := [name for name in CUTS if name not in cuts]:
        cause = _("The file has no %(name)s section. It is cut short, or is not an MSI file.")
        raise refusal(cause % {"name": missing[0]})
    horizontal, vertical = (_losses(cuts[name]) for name in CUTS)
    if min(horizontal + vertical) > HIGHEST_PEAK_LOSS_DB:
        raise refusal(_("No direction comes near 0 dB. The values must be dB below the peak."))
    return AntennaFile(
        name=parse_name(header.get("NAME", (0, ""))[1]),
        frequency_mhz=_frequency_mhz(header.get("FREQUENCY", (0, ""))[1]),
        gain_dbi=_gain_dbi(*header.get("GAIN", (0, ""))),
        pattern=Pattern(horizontal, vertical),
    )


def doubts_about(pattern: Pattern) -> list[str]:
    """What suggests that the file counts its angles in another way than MSI does."""
    doubts = []
    ahead, peak_deg = _best_between(pattern.horizontal_db, -45, 45)
    if not ahead:
        doubt = _(
            "The main lobe points %(angle)s° away from the azimuth, so the field ahead of the "
            "antenna will come out too low. Check how the file counts its angles."
        )
        doubts.append(doubt % {"angle": min(peak_deg, 360 - peak_deg)})
    ahead, peak_deg = _best_between(pattern.vertical_db, -3, 30)
    if not ahead and peak_deg > 190:
        doubt = _(
            "The main lobe points at the sky (vertical angle %(angle)s°), so the field on the "
            "ground will come out too low. In an MSI file, 0° is the horizon and 90° the ground."
        )
        doubts.append(doubt % {"angle": peak_deg})
    elif not ahead:
        doubt = _(
            "The main lobe points steeply down or backwards (vertical angle %(angle)s°). "
            "In an MSI file, 0° is the horizon and 90° the ground."
        )
        doubts.append(doubt % {"angle": peak_deg})
    return doubts


def _best_between(losses: Sequence[float], first_deg: int, last_deg: int) -> tuple[bool, int]:
    """Whether the main lobe reaches into those angles, and where its peak is."""
    least = min(losses[angle] for angle in range(first_deg, last_deg + 1))
    peak = np.flatnonzero(np.array(losses) == min(losses))
    return least <= min(losses) + HIGHEST_PEAK_LOSS_DB, int(peak[peak.size // 2])


def _unread_format(name: str) -> FormatError:
    cause = _(
        "This looks like an antenna file in another format (%(format)s), which is not read. "
        "Ask the vendor for the pattern as an MSI (Planet) file."
    )
    return refusal(cause % {"format": name})


def _other_format(text: str) -> str:
    start = text[:5000]
    found = (name for name, mark in _OTHER_FORMATS.items() if re.search(mark, start, re.I | re.M))
    return next(found, "")


def write_msi(antenna: AntennaFile) -> bytes:
    lines = [f"NAME {parse_name(antenna.name)}"]
    if antenna.frequency_mhz is not None:
        lines.append(f"FREQUENCY {format_number(antenna.frequency_mhz)}")
    if antenna.gain_dbi is not None:
        lines.append(f"GAIN {format_number(antenna.gain_dbi)} dBi")
    pattern = antenna.pattern
    for name, losses in zip(CUTS, (pattern.horizontal_db, pattern.vertical_db), strict=True):
        lines.append(f"{name} {len(losses)}")
        lines += [f"{angle} {format_number(loss)}" for angle, loss in enumerate(losses)]
    return "".join(f"{line}\r\n" for line in lines).encode(errors="replace")


def _parse(text: str) -> tuple[dict[str, tuple[int, str]], dict[str, _Cut]]:
    if text.count("\n") > MAX_LINES:
        raise refusal(_("The file has too many lines to be an antenna pattern."))
    header: dict[str, tuple[int, str]] = {}
    cuts: dict[str, _Cut] = {}
    current: _Cut | None = None
    faults: list[Fault] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        if not line:
            continue
        if current and _POINT.match(line):
            try:
                current.points.append((number, *_point(line)))
            except ValueError as error:
                faults.append(line_fault(str(error), number))
            continue
        keyword, *rest = line.split(maxsplit=1)
        keyword, value = keyword.upper().rstrip(":"), "".join(rest)
        if keyword in cuts:
            cause = _("This section comes twice. A file can hold only one pattern.")
            raise FormatError([line_fault(cause, number, keyword)])
        if keyword in CUTS:
            current = cuts[keyword] = _Cut(keyword, number, value)
        else:
            header.setdefault(keyword, (number, value))
    if faults:
        raise FormatError(faults)
    return header, cuts


def _point(line: str) -> tuple[float, float]:
    parts = [part.rstrip(",") for part in line.replace(";", " ").split()]
    if len(parts) == 1 and "." in line:
        parts = line.split(",")
    if len(parts) == 2:
        angle_deg, loss_db = map(parse_number, parts)
        if abs(angle_deg) <= 360 and abs(loss_db) <= HIGHEST_LOSS_DB:
            return angle_deg, loss_db
    raise ValueError(_("“%(text)s” is not an angle followed by a loss.") % {"text": shown(line)})


def _losses(cut: _Cut) -> tuple[float, ...]:
    """At each whole degree, whatever the file's own step."""
    if cut.declared not in ("", str(len(cut.points))):
        cause = _("“%(declared)s” points are announced, and %(found)s follow.")
        raise cut.malformed(cause % {"declared": shown(cut.declared), "found": len(cut.points)})
    by_angle: dict[float, float] = {}
    for line, angle_deg, loss_db in cut.points:
        if abs(by_angle.setdefault(angle_deg % 360, loss_db) - loss_db) > ROUNDING_DB:
            cause = _("The angle %(angle)g comes twice, with different losses.")
            raise FormatError([line_fault(cause % {"angle": angle_deg}, line)])
    angles = sorted(by_angle)
    if not angles or np.diff([*angles, angles[0] + 360]).max() > WIDEST_STEP_DEG:
        cause = _("The angles must go all the way round, at most %(step)s° apart.")
        raise cut.malformed(cause % {"step": WIDEST_STEP_DEG})
    losses = np.array([by_angle[angle] for angle in angles])
    if losses.max() <= 0:  # some vendors write gain relative to the peak
        losses = np.abs(losses)
    if losses.min() < -ROUNDING_DB:
        raise cut.malformed(_("The values have both signs. They must be dB below the peak."))
    return tuple(np.interp(range(360), angles, losses.clip(min=0), period=360).tolist())


def _frequency_mhz(text: str) -> float | None:
    """None for a range such as 2300-2700: the frequency only labels the pattern."""
    if not (match := _FREQUENCY.fullmatch(text)):
        return None
    return parse_number(match[1]) * (1000 if (match[2] or "").upper() == "GHZ" else 1)


def _gain_dbi(line: int, text: str) -> float | None:
    if not text:
        return None
    match = _GAIN.fullmatch(text) if len(text) < 100 else None
    try:
        gain = parse_number(match[2] if match else text)
    except ValueError as error:
        raise FormatError([line_fault(str(error), line, "GAIN")]) from None
    if "dbi" not in text.lower():
        gain = shifted(DIPOLE_GAIN_DBI)(gain)
    if not RANGES["gain_dbi"][0] <= gain <= RANGES["gain_dbi"][1]:
        raise FormatError([line_fault(range_fault("gain_dbi", gain).cause, line, "GAIN")])
    return gain
