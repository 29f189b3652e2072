"""The columns of a history of cases or of notices, and the words that stand in them."""

from collections.abc import Callable

from lvlt.formats.faults import bad_value
from lvlt.formats.tables.headers import Meaning, Vocabulary, words_of
from lvlt.formats.tables.vocabulary import CELLS
from lvlt.formats.values.parsing import parse_country, parse_name
from lvlt.language import gettext as _


def _one_of(spellings: dict[str, str]) -> Callable[[str], str]:
    known = {
        "".join(words_of(spelling)): value
        for value, listed in spellings.items()
        for spelling in [value, *listed.split(",")]
    }

    def parse(text: str) -> str:
        if value := known.get("".join(words_of(text))):
            return value
        sentence = _("“%(value)s” is not one of these: %(known)s.")
        raise bad_value(sentence.replace("%(known)s", ", ".join(spellings)), text)

    return parse


def _column(name: str, headers: str, parse: Callable[[str], object] = parse_name) -> Meaning:
    return Meaning(name, name, f"{name}, {headers}", parse)


_OUTCOMES = {
    "agreed": "agree, agreement, accepted, coordinated, saskaņots, saskaņota, piekrīt, piekrists, "
    "piekrišana, koordinēts, koordinēta, suderinta, suderintas, sutikta, sutinka, sutikimas, "
    "pritarta, pritarimas, sukoordinuota, sukoordinuotas",
    "conditions": "conditional, with conditions, agreed with conditions, agreed on conditions, "
    "nosacījumi, ar nosacījumiem, saskaņots ar nosacījumiem, saskaņota ar nosacījumiem, "
    "piekrists ar nosacījumiem, sąlygos, su sąlygomis, suderinta su sąlygomis, "
    "sutikta su sąlygomis, pritarta su sąlygomis",
    "objected": "objection, refused, rejected, not agreed, iebilsts, iebildums, iebildumi, "
    "iebilst, noraidīts, noraidīta, atteikts, nesaskaņots, nav saskaņots, "
    "prieštarauta, prieštaravimas, "
    "prieštarauja, paprieštarauta, atmesta, nesutikta, nepritarta, nesuderinta",
    "more_data": "more data requested, more information, papildu dati, papildu informācija, "
    "pieprasīti papildu dati, vairāk datu, papildomi duomenys, daugiau duomenų, "
    "paprašyta daugiau duomenų, prašoma daugiau duomenų, paprašyta papildomų duomenų",
    "deemed": "deemed coordinated, uzskatāms par koordinētu, uzskatāma par koordinētu, "
    "uzskatīts par koordinētu, uzskatāms par saskaņotu, laikoma sukoordinuotu, "
    "laikoma sukoordinuota, laikoma suderinta, laikomas sukoordinuotu",
    "withdrawn": "withdrawal, atsaukts, atsaukta, atsaukums, atšaukta, atšauktas, atsiimta, "
    "atsiimtas, atsiėmimas",
}
_REFERENCE = _column(
    "reference",
    "ref, our reference, our ref, reference no, reference number, case, numurs, atsauce, "
    "lietas nr, lietas numurs, mūsu numurs, reģistrācijas nr, reģistrācijas numurs, numeris, "
    "nuoroda, bylos nr, bylos numeris, mūsų numeris, registracijos nr, registracijos numeris",
)
# Days stay text at first, since all their columns together may show how they are written.
_SENT = _column(
    "sent_on",
    "sent, date sent, nosūtīts, nosūtīšanas datums, išsiųsta, išsiuntimo data",
    str,
)

# These come first, because in a cell list "max e.r.p." is the power itself.
CASES = Vocabulary(
    [
        _REFERENCE,
        _column("their_reference", "their ref, otras puses numurs, kitos šalies numeris"),
        _SENT,
        _column(
            "received_on",
            "received, date received, date of receipt, saņemts, saņemšanas datums, gauta, "
            "gavimo data",
            str,
        ),
        _column(
            "outcome",
            "result, answer, decision, iznākums, rezultāts, atbilde, lēmums, baigtis, rezultatas, "
            "atsakymas, sprendimas",
            _one_of(_OUTCOMES),
        ),
        _column(
            "answered_on",
            "answered, answer date, reply date, atbildēts, atbildes datums, "
            "atsakyta, atsakymo data",
            str,
        ),
        Meaning(
            "max_erp_dbw",
            "max_erp_dbw",
            "max erp, highest erp, erp limit, maksimālā erp, lielākā erp, didžiausia erp",
            unit="dbw",
            unit_implied=False,
        ),
        _column(
            "remark",
            "remarks, conditions, reasons, note, piezīme, piezīmes, nosacījumi, pastaba, "
            "pastabos, sąlygos",
        ),
        Meaning("t12_reference", "t12", "t12 reference, t adm ref id", parse_name),
        *CELLS.meanings.values(),
    ]
)

NOTICES = Vocabulary(
    [
        _REFERENCE,
        _SENT,
        _column("party", "country, puse, valsts, šalis", parse_country),
        _column(
            "kind",
            "use, veids, izmantošana, rūšis, naudojimas",
            _one_of(
                {
                    "synchronised": "synchronized, sync, synchronised tdd, 2.6, sinhronizēts, "
                    "sinhronizēta, sinhronizēts tdd, sinchronizuotas, sinchronizuota, "
                    "sinchronizuotas tdd",
                    "lte": "lte tdd, 2.7",
                }
            ),
        ),
        _column(
            "event",
            "notikums, įvykis",
            _one_of(
                {
                    "beginning": "begin, start, sākums, uzsākšana, sākšana, pradžia",
                    "cancellation": "cancel, cancelled, end, atcelšana, izbeigšana, beigas, "
                    "atšaukimas, nutraukimas, pabaiga",
                }
            ),
        ),
        Meaning(
            "bands",
            "bands",
            "bands, band, channels, bands and channels, joslas, josla, joslas un kanāli, "
            "juostos, juosta, juostos ir kanalai",
            str,
            "mhz",
        ),
        _column(
            "effective_on",
            "effective, takes effect on, stājas spēkā, spēkā no, įsigalioja, įsigaliojimo data",
            str,
        ),
    ]
)
