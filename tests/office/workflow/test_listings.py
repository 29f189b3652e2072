import re
from html import escape, unescape

from coordination import letters
from lvlt.office.workflow.listings import MOST_ROWS_IN_A_GRID, with_listings
from tests.fixtures.cases import draft_case
from tests.fixtures.cells import register_cell
from tests.fixtures.pdf import pdf_text

LONG = MOST_ROWS_IN_A_GRID + 1


def table(rows, width=60):
    head = "<thead><tr><th>Name</th><th>Place</th><th>Height, m</th></tr></thead>"
    return f'<table class="grid" data-listing="{width}">{head}{rows}</table>'


def row(name, place="Eleja"):
    return f'<tr><td>{escape(name)}</td><td>{place}</td><td class="number">7</td></tr>'


def records(markup):
    found = re.findall(r"<div>(.*?)</div>", with_listings(markup), re.DOTALL)
    return [unescape(record).split("\n") for record in found]


def test_a_short_table_stays_a_grid():
    markup = table(row("A") * MOST_ROWS_IN_A_GRID)
    assert with_listings(markup) == markup


def test_a_long_table_keeps_every_row_in_order():
    found = records(table("".join(row(f"N{n}", "Eleja<br>LVA") for n in range(LONG))))
    assert [line.split() for [line] in found] == [
        [f"N{n}", "Eleja,", "LVA", "7"] for n in range(LONG)
    ]
    assert len({len(line) for [line] in found}) == 1


def test_spanned_rows_stay_in_their_columns():
    first = '<tr><td rowspan="2">A</td><td>x</td><td class="number">1</td></tr>'
    [[one, two], *_rest] = records(table((first + "<tr><td>y</td><td>2</td></tr>") * LONG))
    assert (one.index("x"), one.index("1")) == (two.index("y"), two.index("2"))


def test_what_is_too_wide_is_wrapped_and_not_cut():
    [lines, *_rest] = records(table(row("ž" * 200) * LONG))
    assert max(map(len, lines)) <= 60
    assert "".join(lines).count("ž") == 200


def test_text_stays_text_and_cannot_turn_its_line_around():
    markup = table(row("</td></table><b>&amp;\u202e") * LONG)
    assert "<b>" not in with_listings(markup)
    assert records(markup)[0][0].split() == ["</td></table><b>&amp;", "Eleja", "7"]


def test_a_large_request_prints_every_cell_in_both_tables(office):
    case = draft_case(*(register_cell(station=f"Šķēde {n:02}") for n in range(LONG)))
    text = pdf_text(letters.request(case).pdf().content)
    assert [text.count(f"Šķēde {n:02} / 1") for n in range(LONG)] == [2] * LONG
