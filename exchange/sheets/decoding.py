"""From bytes to clean text, whichever program saved them."""

import codecs
import re
import unicodedata
from typing import NamedTuple

ENCODINGS = {
    "utf-8": "UTF-8",
    "cp1252": "Western (Windows-1252)",
    "mac_roman": "Western (Mac)",
    "cp1250": "Central European (Windows-1250)",
    "cp1251": "Cyrillic (Windows-1251)",
    "gb18030": "Chinese (GBK)",
    "cp932": "Japanese (Shift JIS)",
    "cp949": "Korean (Windows-949)",
}

_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_UNSEEN = re.compile(
    r"\x1b\[[0-9;]*m|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\xad\u200b\ud800-\udfff\ufeff\ufffe\uffff]"
)
_ODD_SPACE = re.compile(r"[\xa0\u2000-\u200a\u202f\u3000]")
_STRAY_BYTE = re.compile(r"[\udc80-\udcff]")
_STRAY_IN_A_RUN = re.compile(r"[\udc80-\udcff][^\x00-\x7f]|[^\x00-\x7f][\udc80-\udcff]")
_WELL_FORMED = re.compile(r"[\xa1-\u017f\u2010-\u2026\ufeff]")


class Decoded(NamedTuple):
    """A file's text. `doubt` is a warning for its owner, if the encoding had to be guessed."""

    text: str
    doubt: str | None = None


def decode(content: bytes, encoding: str | None = None) -> Decoded:
    if known := encoding or _marked_encoding(content):
        return Decoded(content.decode(known, errors="replace"))
    text = content.decode("utf-8", errors="surrogateescape")
    if text.isascii() or not _STRAY_BYTE.search(text):
        return Decoded(text)
    if _WELL_FORMED.search(text) and not _STRAY_IN_A_RUN.search(text):
        return Decoded(_STRAY_BYTE.sub(_as_western, text))  # UTF-8, with pieces pasted from an older file
    if (likely := _likely_code_page(content)) == "cp1252" and not _has_foreign_run(content):
        return Decoded(content.decode(likely, errors="replace"))
    doubt = (
        f"The file does not say its encoding, and was read as {ENCODINGS[likely]}. "
        "If letters look wrong, choose another encoding or save it as “CSV UTF-8”."
    )
    return Decoded(content.decode(likely, errors="replace"), doubt)


def clean(text: str) -> str:
    """Remove invisible characters, normalize spaces and line ends, and compose accents."""
    if text.isascii() and text.isprintable():
        return text
    text = _ODD_SPACE.sub(" ", _UNSEEN.sub("", text)).replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text)


def _marked_encoding(content: bytes) -> str | None:
    for marks, encoding in _MARKS:
        if content.startswith(marks):
            return encoding
    start = content[:400]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros) and start.count(0) < 0.6 * len(start):
            return encoding
    return None


def _likely_code_page(content: bytes) -> str:
    if _has_foreign_run(content):
        from charset_normalizer import from_bytes

        runs = b" ".join(re.findall(rb"[\x80-\xff][^,;\t\r\n]*", content[:200_000]))
        best = from_bytes(runs, cp_isolation=list(ENCODINGS)).best()
        return best.encoding if best and best.encoding in ENCODINGS else "cp1252"
    # Where a Mac keeps its accented letters, Windows keeps marks that do not stand within a word.
    return "mac_roman" if re.search(rb"[A-Za-z][\x87\x8e\x96\x9f][a-z]", content) else "cp1252"


def _has_foreign_run(content: bytes) -> bool:
    """Return whether non-ASCII letters come in a run, which Western words do not have."""
    return re.search(rb"[\x80-\x9f\xa1-\xff]{3}", content) is not None


def _as_western(stray: re.Match[str]) -> str:
    return bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", errors="replace")
