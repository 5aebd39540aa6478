"""Which fonts a document needs, and what to print for a character that no font has."""

import re
from functools import cache
from typing import Any, NamedTuple

MISSING_FONT_NOTE = "[U+…] is the Unicode number of a character that this server has no font for."

# Asked for an accessible PDF, Typst names each character that it cannot draw. Otherwise it prints a box.
_PROBE = b'#set document(title: "Probe")\n#for one in sys.inputs.text.codepoints() { par(one) }'
_UNUSUAL = re.compile(r"[^\x00-\x7f\xa0-\u017f–—‘’“”•…]")


class Typesetting(NamedTuple):
    """The fonts for a document. `replacements` maps characters that they lack, for `str.translate`."""

    fonts: Any
    replacements: dict[int, str]


def typesetting_for(text: str) -> Typesetting:
    """Use the bundled fonts, then the machine's, and print code numbers for what is still missing."""
    if not (missing := _missing(set(_UNUSUAL.findall(text)), _fonts(system=False))):
        return Typesetting(_fonts(system=False), {})
    fonts = _fonts(system=True)
    return Typesetting(fonts, {ord(one): f"[U+{ord(one):04X}]" for one in _missing(missing, fonts)})


def _missing(characters: set[str], fonts: Any) -> set[str]:
    import typst

    try:
        if characters:
            inputs = {"text": "".join(characters)}
            typst.compile(_PROBE, font_paths=fonts, sys_inputs=inputs, pdf_standards="ua-1")
    except typst.TypstError as error:
        named = re.findall(r'the text `"(?:\\u\{(\w+)\}|(.))"` could not be displayed', error.diagnostic)
        return {plain or chr(int(number, 16)) for number, plain in named}
    return set()


@cache
def _fonts(*, system: bool) -> Any:
    import typst

    return typst.Fonts(include_system_fonts=system)
