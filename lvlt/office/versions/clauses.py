"""The clauses in our own words, with the readings that lvlt takes. The docs give the reasons."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from django.utils.translation import gettext_lazy as _

from lvlt.arrangement.parties import Party
from lvlt.arrangement.terms import Terms
from lvlt.office.pages.presenting import plain_number
from lvlt.office.text import Text
from lvlt.office.versions.wording import sets_of


@dataclass(frozen=True)
class Clause:
    cited_as: str  # every number that leads here: a section's own leads to its first clause
    title: Text
    says: Text
    readings: Sequence[Text] = ()

    @property
    def numbers(self) -> list[str]:
        return self.cited_as.split()

    @property
    def name(self) -> str:
        return ", ".join(f"§{number}" for number in self.numbers if "." in number)


CLAUSES = [
    Clause(
        "1 1.2 1.4",
        _("Scope"),
        _(
            "The Arrangement is about TDD base stations in %(band)s near the border between "
            "Latvia and Lithuania."
        ),
        [_("The whole block of a cell must lie inside the band.")],
    ),
    Clause(
        "1.3",
        _("What the levels mean"),
        _(
            "Every level is a field strength 3 m above ground, for a tenth of the time and "
            "half of the locations."
        ),
        [
            _(
                "A cell is one carrier in one sector, and the fields of its transmitters add as "
                "powers."
            ),
            _("What counts is the highest field anywhere along a line."),
        ],
    ),
    Clause(
        "2 2.1",
        _("Free without coordination"),
        _(
            "A cell needs no coordination while its field at the border is at most %(border)s "
            "dBµV/m in 5 MHz."
        ),
        [
            _("A field equal to the level passes, and unrounded values are compared."),
            _(
                "A close call is this office's own caution, and no part of the Arrangement. "
                "Coordination may be requested for it, and the cell stays free whatever they "
                "answer."
            ),
        ],
    ),
    Clause(
        "2.2",
        _("Free if synchronised"),
        _(
            "A cell that is synchronised across the border needs no coordination while its "
            "field is at most %(synchronised_border)s dBµV/m at the border, and "
            "%(synchronised_line)s dBµV/m on a line %(line_km)s km inside the other country, "
            "both in 5 MHz."
        ),
        [
            _(
                "A cell counts as synchronised only if it is declared so, and §2.6 notices of "
                "both Parties cover its whole block that day. Synchronisation is a property of "
                "two networks."
            ),
            _("Where both Parties give a part of the frame configuration, the two must match."),
        ],
    ),
    Clause(
        "2.3",
        _("PCIs of LTE cells"),
        _(
            "An LTE cell may use any PCI while its field at the border is at most %(pci)s "
            "dBµV/m in 5 MHz. Above that it needs one that is preferential to its own Party. "
            "Latvia has %(latvian)s. Lithuania has %(lithuanian)s."
        ),
        [
            _(
                "A wrong PCI is a breach if the other Party uses LTE on the same centre "
                "frequency, and otherwise a warning. Footnote 3 asks for PCI coordination only "
                "where centres align."
            ),
            _(
                "Their use is known from a cell in the register, or from a §2.7 notice of the "
                "channel or of a band that holds its centre."
            ),
            _("A breach keeps even a coordinated cell off the air."),
            _("A PCI that is not stated, where a preferential one is needed, is a warning."),
            _("NR and other technologies get no PCI verdict."),
        ],
    ),
    Clause(
        "2.4",
        _("PCIs of synchronised LTE cells"),
        _(
            "A synchronised LTE cell may use any PCI up to %(synchronised_pci)s dBµV/m in 5 "
            "MHz at the border. Above that it needs a preferential one, as under §2.3."
        ),
    ),
    Clause(
        "2.5",
        _("Wider blocks"),
        _(
            "For a block wider than 5 MHz, each level rises by 10·lg(block / 5 MHz) dB: about "
            "3 dB for 10 MHz, and 6 dB for 20 MHz."
        ),
        [_("A block under 5 MHz lowers no level, since the clause speaks only of wider ones.")],
    ),
    Clause(
        "2.6",
        _("Notice of synchronised use"),
        _(
            "Each Party tells the other when it begins or cancels synchronised TDD in the "
            "border area, and in which bands or channels."
        ),
        [
            _(
                "The border area is not defined. We take the width in the office's settings, and "
                "any cell whose field exceeds the §2.3 level. That only prompts notices, and "
                "decides no verdict."
            ),
            _(
                "Until our letter has gone, what it cancels has ended and what it begins does not "
                "count."
            ),
            _(
                "A notice counts without an acknowledgement, and may take effect before it was "
                "sent."
            ),
            _(
                "A cancellation can cut any piece out of a band. The operator and the area do not "
                "limit a notice."
            ),
            _("A faulty notice of theirs is recorded all the same, with a flag."),
        ],
    ),
    Clause(
        "2.7",
        _("Notice of LTE use"),
        _(
            "Each Party tells the other in the same way when it begins or cancels LTE TDD. "
            "The readings of §2.6 hold here too."
        ),
        [_("Channels on different centres are different uses, even where they overlap.")],
    ),
    Clause(
        "3 3.1",
        _("When to coordinate"),
        _("A cell that neither §2.1 nor §2.2 frees must be coordinated with the other Party."),
        [
            _(
                "What is coordinated is the parameters that were sent. Another site, block or "
                "technology needs a new request, and so does giving up declared synchronisation."
            ),
            _(
                "Other changes are covered only if the field rises nowhere on either line, "
                "leaving aside places where it stays within §2.1."
            ),
            _(
                "Under a cap on power, the field is held to that of the cell as sent, with every "
                "transmitter lowered alike to the cap."
            ),
            _(
                "An agreement for a cell that we sent as synchronised ends when we cancel that "
                "use. If they cancel theirs, it stands and is flagged."
            ),
        ],
    ),
    Clause(
        "3.2",
        _("The time for a reply"),
        _(
            "A reply is due %(reply_days)s days after a request is received, and at the "
            "latest %(reminder_days)s days after a reminder. With no reply by day "
            "%(last_day)s, the assignment is deemed coordinated. That holds against us too."
        ),
        [
            _("Days are calendar days in Riga and Vilnius, and the day of receipt is day 0."),
            _(
                "The reminder goes out on day %(reply_days)s. Day %(last_day)s holds even if the "
                "reminder was late or missing, though they may then dispute it."
            ),
            _(
                "Our request is received on the day that it was sent, until they give their own "
                "date. A bounce stops its clock, unless they have given that date."
            ),
            _(
                "Their request is received when our mail server got it. Our answer counts on the "
                "day that it is sent."
            ),
            _(
                "An acknowledgement is no reply. An agreement, conditions, an objection and a "
                "request for data each are."
            ),
            _("Cells that a reply passes over keep their clock, and may be deemed."),
            _(
                "Nothing is deemed while mail that may be the reply waits unfiled, or while the "
                "mailbox is unread since the deadline."
            ),
            _(
                "A reply that came by the last day overturns the deeming, whenever it is entered. "
                "A later one leaves a deemed cell deemed."
            ),
            _(
                "Once a cell has an answer in time, the last answer on the same parameters "
                "stands, even a late one."
            ),
            _(
                "A resubmission is a new round with its own clock, on the terms in force on its "
                "day of receipt."
            ),
            _(
                "A withdrawal by the last day prevents deeming, and leaves standing what had been "
                "agreed by then."
            ),
            _(
                "A request from before lvlt is deemed only if its papers or an Approver say so: a "
                "letter may have been lost."
            ),
        ],
    ),
    Clause(
        "3.3",
        _("The form of a request"),
        _(
            "A request holds the data that Annex 4 of ECC/REC (14)04 lists, in an electronic "
            "format of the ITU."
        ),
        [
            _(
                "We send T12 notices with a letter and a cell list. The ITU has not validated "
                "these files."
            )
        ],
    ),
    Clause(
        "3.4",
        _("Evidence of interference"),
        _(
            "A complaint rests on the median of field strengths measured 3 m above ground, at "
            "two or more points over at least 100 m along the border."
        ),
        [
            _(
                "3 m means 2.9 to 3.1 m. Readings count on either side of the line, up to the "
                "distance in the office's settings."
            ),
            _(
                "Two points must be 100 m apart both along the border and in a straight line, "
                "since a river border loops."
            ),
            _(
                "The median is taken in dB, of the readings on the complaint's frequency. It need "
                "not exceed any level."
            ),
            _(
                "Our report needs evidence that stands. A safety case may go at once, marked as "
                "incomplete."
            ),
        ],
    ),
    Clause(
        "3.5",
        _("Handling interference"),
        _(
            "Harmful interference is reported in the form of Appendix 10 of the Radio "
            "Regulations, and handled under their Article 15. The Parties do all that they can "
            "to end it."
        ),
        [
            _("Their complaint is recorded and handled whatever it lacks."),
            _(
                "Resolving ours needs a new measurement, which need not meet §3.4. Silence never "
                "closes a complaint."
            ),
        ],
    ),
    Clause(
        "3.6",
        _("Prediction"),
        _("Fields are predicted by the newest edition of Recommendation ITU-R P.1546."),
        [
            _("lvlt follows P.1546-6. A later edition needs a later release of lvlt."),
            _("On land the receiver stands in open country, which gives the highest field."),
        ],
    ),
    Clause(
        "4 4.1",
        _("Revising the Arrangement"),
        _("Either Party may propose a revision, which needs the consent of the other."),
        [
            _(
                "A revision applies from the day named, or from the day of consent if that is "
                "later."
            ),
            _("Silence is never consent, and consent with changes is a refusal."),
            _("Of two revisions, the one that takes effect later replaces the other in full."),
        ],
    ),
    Clause(
        "4.2",
        _("Cancelling the Arrangement"),
        _(
            "The Parties may end the Arrangement together, on any terms. One alone must give "
            "six months' notice."
        ),
        [
            _(
                "Six months end on the same day of the month, or on the last day of a shorter "
                "month. A notice of theirs that gives less takes the full six months."
            ),
            _(
                "After the end, the levels free no cell. What was coordinated stays so, and cases "
                "under way keep their clock."
            ),
        ],
    ),
    Clause(
        "5 5.1",
        _("Entry into force"),
        _("The Arrangement came into force on 1 December 2014."),
    ),
]
NUMBERS = " ".join(clause.cited_as for clause in CLAUSES)


def under(terms: Terms) -> list[Clause]:
    """With the figures of these terms."""
    figures = {
        "band": terms.band,
        "border": plain_number(terms.border_dbuvm),
        "synchronised_border": plain_number(terms.synchronised_border_dbuvm),
        "synchronised_line": plain_number(terms.synchronised_line_dbuvm),
        "line_km": plain_number(terms.line_distance_km),
        "pci": plain_number(terms.pci_dbuvm),
        "synchronised_pci": plain_number(terms.synchronised_pci_dbuvm),
        "latvian": sets_of(terms, Party.LVA),
        "lithuanian": sets_of(terms, Party.LTU),
        "reply_days": terms.reply_days,
        "reminder_days": terms.reminder_days,
        "last_day": terms.reply_days + terms.reminder_days,
    }
    return [
        replace(c, says=c.says % figures, readings=[reading % figures for reading in c.readings])
        for c in CLAUSES
    ]
