"""Calls Typst. It keeps what it has laid out for as long as its process lives, so call this only isolated."""

import json
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from exchange.documents.fonts import MISSING_FONT_NOTE, typesetting_for

_SHARED_TEMPLATES = Path(__file__).parent / "templates"


def compile_pdf(template: Path, data: str, files: Mapping[str, bytes]) -> bytes:
    import typst

    texts = {name: content.decode() for name, content in files.items() if name.endswith(".svg")}
    texts["data.json"] = data
    fonts, replacements = typesetting_for("".join(texts.values()))
    legible = {
        name: (text.translate(replacements) if replacements else text).encode()
        for name, text in texts.items()
    }
    notes = {"font-note": MISSING_FONT_NOTE} if replacements else {}
    with TemporaryDirectory() as folder:
        root = Path(folder)
        for source in (*_SHARED_TEMPLATES.glob("*.typ"), *template.parent.glob("*.typ")):
            (root / source.name).write_bytes(source.read_bytes())
        for name, content in {**files, **legible}.items():
            (root / name).write_bytes(content)
        return typst.compile(str(root / template.name), root=folder, font_paths=fonts, sys_inputs=notes)


def drawable(files: Mapping[str, bytes]) -> set[str]:
    """Return the names of the images and PDFs whose first page can be drawn."""
    return {name for name, content in files.items() if not _objection(name, content, [1])}


def count_pages(name: str, content: bytes, most: int) -> int:
    """Return the pages of an image or a PDF: 0 if any cannot be drawn, and `most + 1` if it has too many."""
    pages = 1
    if name.endswith(".pdf"):
        # Asked for a page past the end, Typst says how many there are.
        if not (objection := _objection(name, content, [most + 1])):
            return most + 1
        pages = max(1, int(found[1])) if (found := re.search(r"only has (\d+) page", objection)) else 1
    return 0 if _objection(name, content, range(1, pages + 1)) else pages


def _objection(name: str, content: bytes, pages: Iterable[int]) -> str:
    """Return the reason why these pages cannot be drawn, or a blank if they can."""
    from typst import TypstError

    try:
        compile_pdf(_SHARED_TEMPLATES / "trial.typ", json.dumps([name, [*pages]]), {name: content})
    except TypstError as error:
        return " ".join([str(error), *error.hints])
    return ""
