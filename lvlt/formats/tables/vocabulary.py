"""The columns of cell lists and readings, with their English, Latvian and Lithuanian headers."""

import math
from collections.abc import Callable

from lvlt.formats.faults import bad_value
from lvlt.formats.tables.headers import Meaning, Vocabulary
from lvlt.formats.values.numerals import format_number, whole
from lvlt.formats.values.parsing import (
    earfcn_to_mhz,
    nr_arfcn_to_mhz,
    parse_country,
    parse_date,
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


def _power(stem: str, headers: str, offset_db: float) -> list[Meaning]:
    conversions = {
        "dbw": shifted(offset_db) if offset_db else None,
        "dbm": shifted(offset_db - 30),
        "w": _from_watts(offset_db),
        "kw": _from_watts(offset_db + 30),
    }
    return [
        Meaning(
            f"{stem}_{unit}", "erp_dbw", headers, unit=unit, unit_implied=False, convert=convert
        )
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


_POSITION = [
    _plain(
        "latitude",
        parse_latitude,
        "lat, latitude n, gps latitude, gps lat, site latitude, platums, ģeogrāfiskais platums, "
        "ziemeļu platums, platuma, geografinė platuma, šiaurės platuma",
        "deg",
    ),
    _plain(
        "longitude",
        parse_longitude,
        "lon, long, lng, longitude e, gps longitude, gps lon, site longitude, garums, "
        "ģeogrāfiskais garums, austrumu garums, ilguma, geografinė ilguma, rytų ilguma",
        "deg",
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
        "measured frequency, frekvence, centrālā frekvence, centra frekvence, nesējfrekvence, "
        "vidējā frekvence, dažnis, centrinis dažnis, nešlio dažnis",
        ghz=_scaled(1e3),
        khz=_scaled(1e-3),
        hz=_scaled(1e-6),
    ),
    Meaning("earfcn", "frequency_mhz", "earfcn, dl earfcn, lte earfcn", convert=earfcn_to_mhz),
    Meaning("nr_arfcn", "frequency_mhz", "nr arfcn, nrarfcn dl", convert=nr_arfcn_to_mhz),
    Meaning(
        "pci",
        "pci",
        "pci, pci 0-503, pcid, phy cell id, phys cell id, physical cell id, "
        "physical cell identity, physical cell identifier",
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

CELLS = Vocabulary(
    [
        _plain(
            "station",
            parse_name,
            "station name, base station, stacija, bāzes stacija, stacijas nosaukums, stotis, "
            "bazinė stotis, stoties pavadinimas, site, site name, station id, site id, "
            "stacijas id, stoties id, base station name, bāzes stacijas nosaukums, "
            "bazinės stoties pavadinimas",
        ),
        _plain(
            "cell",
            parse_name,
            "cell name, šūna, šūnas nosaukums, celė, narvelis, ląstelė, korys, cell id, "
            "šūnas id, sector, sector id, sektors, sektorius, cell no, sector no, šūnas nr, "
            "sektora nr, sektoriaus nr",
        ),
        _plain("operator", parse_name, "operator name, licensee, operators, operatorius"),
        _plain("country", parse_country, "country code, valsts, šalis, valstybė"),
        *_POSITION,
        *_measure("antenna_height_m", _HEIGHT),
        *_measure(
            "effective_height_m",
            "effective antenna height, eff height, heff, efektīvais augstums, "
            "antenas efektīvais augstums, efektyvusis aukštis, efektyvus aukštis, "
            "efektinis aukštis, efektyvusis antenos aukštis, efektinis antenos aukštis",
        ),
        *_CARRIER,
        *_measure(
            "bandwidth_mhz",
            f"{_BANDWIDTH}, block size, block width, bloka platums, bloko plotis",
            khz=_scaled(1e-3),
            hz=_scaled(1e-6),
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
        *_measure(
            "azimuth_deg",
            "az, azim, antenna azimuth, bearing, azimuts, antenas azimuts, azimutas, "
            "antenos azimutas",
        ),
        *_measure(
            "beamwidth_deg",
            "horizontal beamwidth, h beamwidth, hor beamwidth, hbw, hpbw, stara platums, "
            "horizontālais stara platums, staru kūļa platums, spindulio plotis, pluošto plotis, "
            "horizontalus spindulio plotis, horizontalus pluošto plotis",
        ),
        *_measure(
            "downtilt_deg",
            "tilt, total tilt, total downtilt, antenna tilt, slīpums, noliekums, nolieces leņķis, "
            "antenas slīpums, posvyris, pokrypis, polinkis, nuolydis, palenkimas, posvyrio kampas, "
            "noliece, antenas noliece, antenas noliekums, antenos posvyris, antenos palenkimas",
        ),
        *_measure(
            "mechanical_tilt_deg",
            "mechanical downtilt, mech tilt, mtilt, mehāniskais slīpums, mechaninis posvyris",
        ),
        *_measure(
            "electrical_tilt_deg",
            "electrical downtilt, elec tilt, etilt, elektriskais slīpums, elektrinis posvyris",
        ),
        *_measure(
            "vertical_beamwidth_deg",
            "v beamwidth, vert beamwidth, vbw, vertikālais stara platums, "
            "vertikalus spindulio plotis, vertikalusis spindulio plotis, "
            "vertikalus pluošto plotis, vertikalusis pluošto plotis",
        ),
        _plain("antenna_pattern", parse_name, "pattern, antenas diagramma, antenos diagrama"),
        _plain("polarisation", parse_name, _POLARISATION),
        *_measure(
            "gain_dbi",
            "antenna gain, pastiprinājums, antenas pastiprinājums, "
            "stiprinimas, antenos stiprinimas",
            dbd=shifted(DIPOLE_GAIN_DBI),
        ),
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
    "datums un laiks, mērījuma laiks, laikas, vietos laikas, data ir laikas, matavimo laikas"
)
_DATE = "date, datums, mērījuma datums, data, matavimo data"
_FIELD = (
    "field, field strength, e, lauks, lauka intensitāte, lauka stiprums, laukas, lauko stipris, "
    "lauko stiprumas, elektrinio lauko stipris"
)
_LEVEL = "level, signal level, rx level, līmenis, signāla līmenis, lygis, signalo lygis"

READINGS = Vocabulary(
    [
        *_POSITION,
        # Times stay text at first, since a date and a time may come in separate columns.
        Meaning("measured_at", "measured_at", _TIME, str),
        Meaning("measured_at_utc", "measured_at_utc", _TIME, str, "utc", unit_implied=False),
        Meaning("date", "date", _DATE, str),
        Meaning("date_utc", "date_utc", _DATE, str, "utc", unit_implied=False),
        *_measure("height_m", f"{_HEIGHT}, measuring height, receiver height, rx height"),
        *_CARRIER,
        *_measure(
            "bandwidth_mhz",
            f"{_BANDWIDTH}, measuring bandwidth, measurement bandwidth, rbw, resolution bandwidth, "
            "mērījuma joslas platums, matavimo juostos plotis",
            khz=_scaled(1e-3),
            hz=_scaled(1e-6),
        ),
        # A level is a field strength only if its unit says so.
        Meaning("field_dbuvm", "field_dbuvm", _LEVEL, unit="dbuvm", unit_implied=False),
        Meaning("field_dbuvm", "field_dbuvm", _FIELD, unit="dbuvm"),
        _plain("polarization", parse_name, _POLARISATION),
        *_measure("bearing_deg", "qte, azimuth, peilējums, azimuts, pelengas, azimutas"),
        _plain(
            "equipment",
            parse_name,
            "instrument, receiver, device, iekārta, aprīkojums, mēriekārta, įranga, prietaisas",
        ),
    ]
)
