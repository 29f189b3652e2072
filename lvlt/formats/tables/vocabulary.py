"""The columns of cell lists and readings, with their English, Latvian and Lithuanian headers."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from lvlt.formats.faults import bad_value
from lvlt.formats.tables.headers import UNIT, UNITS, Meaning, Vocabulary
from lvlt.formats.values.coordinates import parse_hemisphere, spell_ddm, spell_dms
from lvlt.formats.values.levels import Level
from lvlt.formats.values.numerals import format_number, whole
from lvlt.formats.values.parsing import (
    channel_to_mhz,
    earfcn_to_mhz,
    nr_arfcn_to_mhz,
    parse_country,
    parse_date,
    parse_directional,
    parse_latitude,
    parse_longitude,
    parse_name,
    parse_stated_field,
    parse_technology,
    parse_yes_no,
)
from lvlt.language import gettext as _

DIPOLE_GAIN_DBI = 2.15
_TIDY_DIGITS = 9  # so that 53.05 dBm e.i.r.p. is 20.9 dBW, not 20.899999999999995


def shifted(offset_db: float) -> Callable[[float], float]:
    return lambda level: round(level + offset_db, _TIDY_DIGITS)


def _scaled(factor: float) -> Callable[[float], float]:
    return lambda number: round(number * factor, _TIDY_DIGITS)


def _from_watts(offset_db: float) -> Callable[[float], float]:
    def convert(watts: float) -> float:
        if watts <= 0:
            raise bad_value(_("A power in watts cannot be %(value)s."), format_number(watts))
        return shifted(offset_db)(10 * math.log10(watts))

    return convert


def _power(stem: str, headers: str, offset_db: float, fact: str = "erp_dbw") -> list[Meaning]:
    conversions = {
        "dbw": shifted(offset_db) if offset_db else None,
        "dbm": shifted(offset_db - 30),
        "w": _from_watts(offset_db),
        "mw": _from_watts(offset_db - 30),
        "kw": _from_watts(offset_db + 30),
    }
    return [
        Meaning(f"{stem}_{unit}", fact, headers, unit=unit, unit_implied=False, convert=convert)
        for unit, convert in conversions.items()
    ]


def _measure(name: str, headers: str, **others: Callable[[float], float]) -> list[Meaning]:
    """A quantity whose name ends in its unit, and the other units that convert to it."""
    stem, _underscore, unit = name.rpartition("_")
    headers = f"{stem}, {headers}"
    return [Meaning(name, name, headers, unit=unit)] + [
        Meaning(f"{stem}_{other}", name, headers, unit=other, unit_implied=False, convert=convert)
        for other, convert in others.items()
    ]


def _plain(name: str, parse: Callable[[str], object], headers: str, unit: str = "") -> Meaning:
    return Meaning(name, name, f"{name}, {headers}", parse, unit)


def _each(firsts: str, seconds: str) -> str:
    return ", ".join(f"{a} {b}" for a in firsts.split(",") for b in seconds.split(","))


def _of_antenna(headers: str) -> str:
    return f"{headers}, {_each('antenna, ant, tx, tx ant, tx antenna, antenas, antenos', headers)}"


def _axis(name: str, parse: Callable[[str], float], sides: str, headers: str) -> list[Meaning]:
    """A latitude or longitude: in one column and any notation, or with a column for each part."""
    stems = f"{name}, {headers}"
    degrees = f"{stems}, {_each(stems, 'd')}, {name[:3]}deg, {name}degrees, {name[:4]}deg"
    side = f"hemisphere, hem, direction, dir, ref, {sides}, puslode, virziens, pusrutulis, kryptis"
    minutes, seconds, hemisphere = (f"{name}_{p}" for p in ("minutes", "seconds", "hemisphere"))
    return [
        Meaning(name, name, degrees, parse, "deg"),
        Meaning(f"{name}_dms", name, degrees, lambda text: parse(spell_dms(text)), "dms", False),
        Meaning(f"{name}_ddm", name, degrees, lambda text: parse(spell_ddm(text)), "ddm", False),
        Meaning(minutes, minutes, _each(stems, "minutes, minute, min, mins, mm")),
        Meaning(seconds, seconds, _each(stems, "seconds, second, sec, secs, s, ss, sekundes, sek")),
        Meaning(
            hemisphere,
            hemisphere,
            f"{_each(stems, side)}, {sides}",
            partial(parse_hemisphere, positive=sides[0], negative=sides[-1]),
        ),
    ]


_POSITION = [
    *_axis(
        "latitude",
        parse_latitude,
        "N/S",
        "lat, latitude n, gps latitude, gps lat, site latitude, platums, ģeogrāfiskais platums, "
        "ziemeļu platums, platuma, geografinė platuma, šiaurės platuma, platumos, "
        "z.p., š. pl.",
    ),
    *_axis(
        "longitude",
        parse_longitude,
        "E/W",
        "lon, long, lng, longitude e, gps longitude, gps lon, site longitude, garums, garuma, "
        "ģeogrāfiskais garums, austrumu garums, ilguma, geografinė ilguma, rytų ilguma, ilgumos, "
        "a.g., r. ilg.",
    ),
    Meaning(
        "northing",
        "northing",
        "northing, north, x, x north, x northing, "
        "lks x, x ziemeļi, x šiaurė, x coordinate, x koordināta, x koordinatė, ziemeļi, šiaurė",
        unit="m",
    ),
    Meaning(
        "easting",
        "easting",
        "easting, east, y, y east, y easting, "
        "lks y, y austrumi, y rytai, y coordinate, y koordināta, y koordinatė, austrumi, rytai",
        unit="m",
    ),
]
_CARRIER = [
    *_measure(
        "frequency_mhz",
        "freq, centre frequency, center frequency, centre freq, center freq, carrier frequency, "
        "tx frequency, tx freq, transmit frequency, raidīšanas frekvence, siuntimo dažnis, "
        "measured frequency, frekvence, centrālā frekvence, centra frekvence, nesējfrekvence, "
        "vidējā frekvence, dažnis, centrinis dažnis, nešlio dažnis",
        ghz=_scaled(1e3),
        khz=_scaled(1e-3),
        hz=_scaled(1e-6),
    ),
    Meaning("earfcn", "frequency_mhz", "earfcn, dl earfcn, lte earfcn", convert=earfcn_to_mhz),
    Meaning("nr_arfcn", "frequency_mhz", "nr arfcn, nrarfcn dl", convert=nr_arfcn_to_mhz),
    Meaning(
        "channel",
        "frequency_mhz",
        "channel number, channel no, arfcn, dl arfcn, kanāla numurs, kanāla nr, kanalo numeris, "
        "kanalo nr",
        convert=channel_to_mhz,
    ),
    Meaning(
        "pci",
        "pci",
        "pci, pci 0-503, pcid, phy cell id, phys cell id, physical cell id, "
        "physical cell identity, physical cell identifier, physical id",
        convert=whole,
    ),
]
_BANDWIDTH = (
    "bw, channel bandwidth, joslas platums, kanāla platums, kanāla joslas platums, "
    "frekvenču joslas platums, juostos plotis, kanalo plotis, dažnių juostos plotis, "
    "kanalo juostos plotis, pralaidumo juosta"
)
_HEIGHT = (
    "height, antenna height, ant height, height agl, antenna height agl, agl, height above ground, "
    "antenna height above ground, augstums, antenas augstums, augstums virs zemes, "
    "antenas augstums virs zemes, aukštis, antenos aukštis, aukštis virš žemės, "
    "antenos aukštis virš žemės, height above ground level, antenna height above ground level, "
    "antenas augstums virs zemes līmeņa, antenos aukštis virš žemės paviršiaus"
)
_POLARISATION = "polarisation, polarization, pol, polarizācija, poliarizacija"
_TILT = "tilt, downtilt, slīpums, noliece, noliekums, posvyris, pokrypis, palenkimas"
_CABLE_LOSS = (
    f"loss, losses, {_each('cable, feeder, line, tx line, feed', 'loss, losses, attenuation')}, "
    f"zudumi, {_each('kabeļa, fīdera, trakta', 'zudumi, vājinājums')}, "
    f"nuostoliai, {_each('kabelio, fiderio, trakto', 'nuostoliai, slopinimas')}"
)
_GAIN = _measure(
    "gain_dbi", _of_antenna("gain, pastiprinājums, stiprinimas"), dbd=shifted(DIPOLE_GAIN_DBI)
)

CELLS = Vocabulary(
    [
        _plain(
            "station",
            parse_name,
            "station name, base station, stacija, bāzes stacija, stacijas nosaukums, stotis, "
            "bazinė stotis, stoties pavadinimas, site, site name, station id, site id, "
            "stacijas id, stoties id, base station name, bāzes stacijas nosaukums, "
            "bazinės stoties pavadinimas, location",
        ),
        _plain(
            "cell",
            parse_name,
            "cell name, šūna, šūnas nosaukums, celė, narvelis, ląstelė, korys, cell id, "
            "šūnas id, sector, sector id, sektors, sektorius, cell no, sector no, šūnas nr, "
            "sektora nr, sektoriaus nr, transmitter, transmitter name",
        ),
        _plain(
            "operator", parse_name, "operator name, licensee, licensee name, operators, operatorius"
        ),
        _plain("country", parse_country, "country code, valsts, šalis, valstybė"),
        *_POSITION,
        UNIT,
        *_measure("antenna_height_m", f"{_HEIGHT}, {_of_antenna('height')}"),
        *_measure(
            "effective_height_m",
            "effective antenna height, eff height, heff, efektīvais augstums, "
            "antenas efektīvais augstums, efektyvusis aukštis, efektyvus aukštis, "
            "efektinis aukštis, efektyvusis antenos aukštis, efektinis antenos aukštis",
        ),
        *_CARRIER,
        *(
            replace(meaning, usual=(0.1, 100))
            for meaning in _measure(
                "bandwidth_mhz",
                f"{_BANDWIDTH}, block size, block width, bloka platums, bloko plotis",
                khz=_scaled(1e-3),
                hz=_scaled(1e-6),
            )
        ),
        Meaning(
            "emission",
            "emission",
            "emission, emission designator, designation of emission, class of emission, "
            "izstarojuma apzīmējums, izstarojuma klase, spinduliuotės žymuo, spinduliuotės klasė",
            str,
        ),
        _plain("technology", parse_technology, "tech, rat, tehnoloģija, technologija"),
        _plain(
            "synchronised",
            parse_yes_no,
            "synchronized, sync, synced, synchronisation, synchronization, sinhronizēts, "
            "sinhronizēta, sinhronizācija, sinchronizuota, sinchronizuotas, sinchronizacija",
        ),
        *_power(
            "erp",
            "erp, max erp, effective radiated power, erp jauda, efektīvā izstarotā jauda, "
            "erp galia, efektyvioji spinduliuotės galia, effective radiated power erp, "
            "efektīvā izstarotā jauda erp, efektyvioji spinduliuotės galia erp",
            0,
        ),
        *_power(
            "eirp",
            "eirp, max eirp, eirp jauda, eirp galia, equivalent isotropically radiated power, "
            "effective isotropic radiated power, ekvivalentā izotropi izstarotā jauda, "
            "ekvivalentinė izotropinės spinduliuotės galia",
            -DIPOLE_GAIN_DBI,
        ),
        *(
            replace(meaning, spare_beside=("erp_dbw",))
            for meaning in _power(
                "tx_power",
                "tx power, transmitter power, transmit power, max power, output power, pa power, "
                "transmitter output power, conducted power, raidītāja jauda, izejas jauda, "
                "raidītāja izejas jauda, siųstuvo galia, išėjimo galia, siųstuvo išėjimo galia",
                0,
                "tx_power_dbw",
            )
        ),
        Meaning(
            "loss_db",
            "loss_db",
            f"{_CABLE_LOSS}, {_each('jumper, connector, combiner, misc, other', 'loss, losses')}, "
            "miscellaneous losses, citi zudumi, kiti nuostoliai",
            unit="db",
            adds=True,
        ),
        *_measure(
            "total_loss_db",
            "total losses, transmission loss, transmission losses, kopējie zudumi, "
            "bendri nuostoliai, bendrieji nuostoliai",
        ),
        *_measure("azimuth_deg", _of_antenna("azimuth, az, azim, bearing, azimuts, azimutas")),
        _plain(
            "directional",
            parse_directional,
            _of_antenna("omni indicator, directivity, vērsums, kryptingumas"),
        ),
        *_measure(
            "beamwidth_deg",
            f"{_of_antenna('beamwidth, horiz beamwidth, horizontal beamwidth')}, "
            "h beamwidth, hor beamwidth, hbw, hpbw, stara platums, "
            "horizontālais stara platums, staru kūļa platums, spindulio plotis, pluošto plotis, "
            "horizontalus spindulio plotis, horizontalus pluošto plotis",
        ),
        *_measure(
            "downtilt_deg",
            f"{_of_antenna('tilt, downtilt')}, total tilt, total downtilt, "
            "slīpums, noliekums, nolieces leņķis, "
            "antenas slīpums, posvyris, pokrypis, polinkis, nuolydis, palenkimas, posvyrio kampas, "
            "noliece, antenas noliece, antenas noliekums, antenos posvyris, antenos palenkimas",
        ),
        Meaning(
            "elevation_angle_deg",
            "downtilt_deg",
            _of_antenna("elevation angle, uptilt, pacēluma leņķis, pakilimo kampas"),
            unit="deg",
            convert=lambda angle: 0.0 - angle,
        ),
        *_measure(
            "mechanical_tilt_deg",
            "mtilt, " + _each("mechanical, mech, mehāniskais, mehāniskā, meh, mechaninis", _TILT),
        ),
        *_measure(
            "electrical_tilt_deg",
            "etilt, ret, "
            + _each("electrical, elec, el, elektriskais, elektriskā, elektrinis", _TILT),
        ),
        Meaning(
            "additional_tilt_deg",
            "additional_tilt_deg",
            _each(
                "additional, additional electrical, papildu, papildu elektriskais, papildomas, "
                "papildomas elektrinis",
                _TILT,
            ),
            unit="deg",
            adds=True,
        ),
        *_measure(
            "vertical_beamwidth_deg",
            f"{_of_antenna('vert beamwidth, vertical beamwidth')}, "
            "v beamwidth, vbw, vertikālais stara platums, "
            "vertikalus spindulio plotis, vertikalusis spindulio plotis, "
            "vertikalus pluošto plotis, vertikalusis pluošto plotis",
        ),
        _plain("antenna_pattern", parse_name, "pattern, antenas diagramma, antenos diagrama"),
        _plain("polarisation", parse_name, _POLARISATION),
        *_GAIN,
        *_measure(
            "coverage_km",
            "coverage radius, cell radius, radius, pārklājums, pārklājuma rādiuss, aprėptis, "
            "aprėpties spindulys",
            m=_scaled(1e-3),
        ),
        _plain(
            "in_service",
            parse_date,
            "in service date, date of entry into service, on air, on air date, start date, "
            "ekspluatācijā no, darbības sākums, ekspluatācijas sākums, eksploatacijos pradžia, "
            "veikimo pradžia",
        ),
        _plain("out_of_use", parse_yes_no, "retired"),
        Meaning(
            "border_dbuvm", "border_dbuvm", "predicted border field", parse_stated_field, "dbuvm"
        ),
    ]
)

_TIME = (
    "measured at, time, local time, date time, date and time, timestamp, laiks, vietējais laiks, "
    "datums un laiks, mērījuma laiks, laikas, vietos laikas, data ir laikas, matavimo laikas, "
    "device time"
)
_DATE = "date, datums, mērījuma datums, data, matavimo data"
_FIELD = (
    "field, field strength, e, lauks, lauka intensitāte, lauka stiprums, laukas, lauko stipris, "
    "lauko stiprumas, elektrinio lauko stipris"
)
_LEVEL = (
    "level, signal level, rx level, received level, received power, rx power, līmenis, "
    "signāla līmenis, uztvertā jauda, lygis, signalo lygis, priimta galia, signal, rssi, "
    "signal strength, power, jauda, galia"
)
_FACTOR = "antenna factor, af, k factor, transducer factor, antenas faktors, antenos faktorius"
_FIELD_UNITS = ("vm", "mvm", "uvm", "dbmvm", "dbvm")
_SIGNAL = f"{_FIELD}, electric field, e field, {_LEVEL}"


def _level(name: str, fact: str, unit: str, headers: str = _SIGNAL, *spare: str) -> Meaning:
    convert = partial(Level.of, UNITS[unit])
    return Meaning(name, fact, headers, None, unit, "rsrp" in name, convert, spare_beside=spare)


def _in_the_band(meaning: Meaning) -> Meaning:
    """A phone logs whichever band it is on. NaN stands for a channel of another."""
    if meaning.unit or meaning.fact != "frequency_mhz":
        return meaning

    def convert(number: float) -> float:
        try:
            return float(meaning.convert(number)) if meaning.convert else number
        except ValueError:
            return math.nan

    return replace(meaning, convert=convert)


READINGS = Vocabulary(
    [
        *_POSITION,
        # Times stay text at first, since a date and a time may come in separate columns.
        Meaning("measured_at", "measured_at", _TIME, str),
        Meaning("measured_at_utc", "measured_at_utc", _TIME, str, "utc", unit_implied=False),
        Meaning("date", "date", _DATE, str),
        Meaning("date_utc", "date_utc", _DATE, str, "utc", unit_implied=False),
        *_measure("height_m", f"{_HEIGHT}, measuring height, receiver height, rx height"),
        UNIT,
        *map(_in_the_band, _CARRIER),
        _plain("technology", str, "tech, rat, network tech, net type, tehnoloģija, technologija"),
        *_measure(
            "bandwidth_mhz",
            f"{_BANDWIDTH}, measuring bandwidth, measurement bandwidth, rbw, resolution bandwidth, "
            "lte bandwidth, mērījuma joslas platums, matavimo juostos plotis",
            khz=_scaled(1e-3),
            hz=_scaled(1e-6),
        ),
        # A level is a field strength only if its unit says so.
        Meaning("field_dbuvm", "field_dbuvm", _LEVEL, unit="dbuvm", unit_implied=False),
        Meaning("field_dbuvm", "field_dbuvm", f"{_FIELD}, electric field, e field", unit="dbuvm"),
        *(_level(f"field_{unit}", "field_dbuvm", unit) for unit in _FIELD_UNITS),
        _level("level_dbm", "level_dbm", "dbm", _SIGNAL, "field_dbuvm"),
        _level("level_dbuv", "level_dbm", "dbuv", _SIGNAL, "field_dbuvm"),
        _level("rsrp_dbm", "rsrp_dbm", "dbm", "rsrp, lte rsrp, serving rsrp", "field_dbuvm"),
        Meaning("antenna_factor_db", "antenna_factor_db", _FACTOR, unit="dbperm"),
        Meaning("antenna_factor_db", "antenna_factor_db", _FACTOR, unit="db"),
        *_GAIN,
        Meaning("cable_loss_db", "cable_loss_db", _CABLE_LOSS, unit="db", adds=True),
        # How a reading was converted, as our own exports tell it.
        Meaning("raw_value", "raw_value", "raw value"),
        Meaning("raw_unit", "raw_unit", "raw unit", parse_name),
        Meaning("conversion", "conversion", "conversion", parse_name),
        _plain("polarization", parse_name, _POLARISATION),
        *_measure("bearing_deg", "qte, azimuth, peilējums, azimuts, pelengas, azimutas"),
        _plain(
            "equipment",
            parse_name,
            "instrument, receiver, device, iekārta, aprīkojums, mēriekārta, įranga, prietaisas",
        ),
    ]
)
