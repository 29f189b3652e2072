"""The demo's cells. The places are real; the operators and all that they radiate are invented."""

from lvlt.arrangement.parties import Party
from lvlt.formats.records import CellRecord, Technology, TransmitterRecord

PLACES = {
    Party.LVA: [
        ("Eleja", 56.415, 23.690),
        ("Rucava", 56.162, 21.160),
        ("Ezere", 56.425, 22.362),
        ("Nereta", 56.205, 25.308),
        ("Skaistkalne", 56.382, 24.650),
        ("Vaiņode", 56.420, 21.855),
        ("Subate", 56.010, 25.912),
        ("Auce", 56.460, 22.902),
        ("Grenctāle", 56.310, 24.330),
        ("Medumi", 55.780, 26.350),
        ("Aknīste", 56.162, 25.745),
        ("Gramzda", 56.365, 21.625),
        ("Bauska", 56.408, 24.190),
        ("Liepāja", 56.508, 21.012),
        ("Jelgava", 56.650, 23.720),
        ("Daugavpils", 55.875, 26.530),
        ("Saldus", 56.665, 22.492),
    ],
    Party.LTU: [
        ("Žagarė", 56.355, 23.255),
        ("Skuodas", 56.268, 21.530),
        ("Saločiai", 56.235, 24.403),
        ("Naujoji Akmenė", 56.320, 22.885),
        ("Zarasai", 55.730, 26.245),
        ("Būtingė", 56.050, 21.120),
        ("Žeimelis", 56.278, 23.998),
        ("Juodupė", 56.088, 25.605),
        ("Židikai", 56.322, 22.015),
        ("Suvainiškis", 56.160, 25.278),
        ("Kalviai", 56.335, 23.665),
        ("Vegeriai", 56.385, 22.945),
        ("Joniškis", 56.240, 23.615),
        ("Palanga", 55.918, 21.068),
        ("Biržai", 56.200, 24.755),
        ("Mažeikiai", 56.310, 22.335),
        ("Šiauliai", 55.933, 23.315),
    ],
}
OPERATORS = {
    Party.LVA: ["Paraugs Mobilais", "Piemērs Bezvadu"],
    Party.LTU: ["Pavyzdys Mobilus", "Bandymas Bevielis"],
}
FIRST_PCI = {Party.LVA: 84, Party.LTU: 0}
NEAR_THE_BORDER = 12  # the first places; the rest are towns further off


def network(country: Party) -> list[list[CellRecord]]:
    """Three sectors at each place. The first two face the border."""
    return [
        [_cell(country, place, sector) for sector in range(3)]
        for place in range(len(PLACES[country]))
    ]


def _cell(country: Party, place: int, sector: int) -> CellRecord:
    name, latitude, longitude = PLACES[country][place]
    is_town = place >= NEAR_THE_BORDER
    faces_border = sector < 2 and not is_town
    towards_border = 180 if country is Party.LVA else 0
    # One sector at each of two places has a PCI of the other Party's.
    pci_party = country.other if (place, sector) in {(9, 1), (11, 0)} else country
    is_nr = place % 5 == 3
    synchronised = place in {13, 15} or sector == 2
    transmitter = TransmitterRecord(
        antenna_height_m=45.0 + place % 4 * 10,
        erp_dbw=27.0 if faces_border or is_town else 18.0,
        azimuth_deg=float((towards_border + (-50, 50, 180)[sector]) % 360),
        beamwidth_deg=65.0,
        downtilt_deg=2.0 if faces_border else 5.0,
        vertical_beamwidth_deg=7.0,
        polarisation="M",
        gain_dbi=17.5,
    )
    return CellRecord(
        station=name,
        cell=str(sector + 1),
        operator=OPERATORS[country][place % 2],
        country=country,
        latitude=latitude,
        longitude=longitude,
        frequency_mhz=2320.0 if synchronised or place % 2 == 0 else 2350.0,
        bandwidth_mhz=20.0,
        technology=Technology.NR if is_nr else Technology.LTE,
        pci=FIRST_PCI[pci_party] + place * 3 + sector,
        synchronised=synchronised,
        transmitters=(transmitter,),
        coverage_km=8.0,
    )
