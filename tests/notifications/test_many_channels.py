from django.template.loader import render_to_string

from notifications import letters
from tests.fixtures.notices import draft_notice

CHANNELS = "\n".join(f"{2305 + 3 * step}/3" for step in range(23))


def test_many_channels_are_a_table_and_a_line_each(office):
    ours, theirs = draft_notice(CHANNELS), draft_notice(f"{CHANNELS}\n2380-2390", theirs=True)
    for letter, count in [
        (letters.notice_letter(ours), 23),
        (letters.acknowledgement_letter(theirs), 24),
    ]:
        lines = "\n".join(letter.paragraphs).splitlines()
        assert "2. Channel 2306.5–2309.5 MHz, centre 2308, width 3" in lines
        assert max(map(len, lines)) < 200
        markup = render_to_string(letter.template, {"paragraphs": letter.paragraphs})
        assert markup.count("<td>Channel</td>") + markup.count("<td>Band</td>") == count
    assert ours.bands_in_brief == "2303.5–2372.5 MHz (bands and channels: 23)"


def test_a_correction_does_not_recite_them_and_a_few_stay_in_the_sentence(office):
    letter = letters.notice_letter(draft_notice("2350/20", corrects=draft_notice(CHANNELS)))
    assert "in the 23 channels that it listed" in letter.paragraphs[0]
    assert "Bands and channels: channel 2350 MHz, 20 MHz wide" in letter.paragraphs
