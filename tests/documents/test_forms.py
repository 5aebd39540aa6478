import typst

from exchange.documents import fonts
from exchange.documents.forms import (
    Block,
    Document,
    FormSheet,
    Heading,
    Listing,
    Picture,
    bind,
    signature_row,
)
from tests.missions.builders import pages_of


def printed(*parts):
    sheet = FormSheet(
        [Block("1. Incident Name", "Storm")], parts, signature_row("9. Prepared by", "A clerk", "", "")
    )
    return pages_of(Document("Check-In List", [sheet], "ICS 211").pdf())


def test_a_long_list_runs_over_pages_with_its_headers_and_signature_row():
    pages = printed(Listing("5. Units", [Heading("Identifier")], [[f"Row {n}."] for n in range(120)]))
    assert len(pages) > 2
    for page in pages:
        assert all(
            words in page for words in ("ICS 211, ADAPTED", "Storm", "5. Units", "Identifier", "A clerk")
        )
    assert all(f"Row {n}." in " ".join(pages) for n in range(120))


def test_accents_other_scripts_and_markup_print_as_they_are():
    names = ["Doña Ana", "Nguyễn", "Ωμέγα", "Москва", "#panic()", "*bold* _x_ $1", "<b>x</b> \\"]
    (page,) = printed(*([Block("Name", name)] for name in names))
    assert [name for name in names if name not in page] == []


def test_a_long_word_wraps_within_its_column_and_loses_nothing():
    word = "Wolfeschlegelsteinhausenbergerdorff"
    (page,) = printed(Listing("", [Heading("Name"), Heading("Notes", 9)], [[word, ""]]))
    assert word not in page
    assert word in page.replace(" ", "")


def test_a_name_that_no_font_can_draw_is_printed_as_numbers_with_a_note(monkeypatch):
    monkeypatch.setattr(fonts, "_fonts", lambda system: typst.Fonts(include_system_fonts=False))
    (page,) = printed(
        [Block("Leader", "张伟 Zhang")], Listing("", [Heading("Name")], [["김 さ \U000f0000 😀"]])
    )
    for words in ("[U+5F20][U+4F1F] Zhang", "[U+AE40] [U+3055] [U+F0000] [U+1F600]", fonts.MISSING_FONT_NOTE):
        assert words in page


def test_a_name_in_a_drawing_does_not_vanish_either():
    drawing = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 200 40" font-family="Libertinus Serif">'
    files = {"chart.svg": f'{drawing}<text y="20">\U000f0000</text></svg>'.encode()}
    (page,) = pages_of(
        bind("Chart", [Document("Chart", [FormSheet([], [Picture("chart.svg", "Chart", 1)])])], files)
    )
    assert "[U+F0000]" in page


def test_the_machines_fonts_are_asked_only_for_what_the_bundled_ones_lack(monkeypatch):
    asked = []

    def missing(characters, system):
        asked.append((characters, system))
        return set() if system else characters & {"张"}

    monkeypatch.setattr(fonts, "_fonts", lambda system: system)
    monkeypatch.setattr(fonts, "_missing", missing)
    assert [fonts.typesetting_for(name) for name in ("Zoë Ω", "张 Ω")] == [(False, {}), (True, {})]
    assert asked[-1] == ({"张"}, True)
