"""Typst templates to tagged PDF. Data goes in as JSON, so users' text is never read as markup."""

import json
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from exchange.documents.fonts import MISSING_FONT_NOTE, typesetting_for

PDF_TYPE = "application/pdf"

_SHARED_TEMPLATES = Path(__file__).parent / "templates"


def render_pdf(template: Path, data: Mapping[str, Any], files: Mapping[str, bytes] | None = None) -> bytes:
    """Compile a template, which can import its neighbours and the shared `theme.typ` by name.

    The template reads `data` as `json("data.json")`, and each of `files` (such as images) by its name.
    """
    import typst

    files = files or {}
    texts = {name: content.decode() for name, content in files.items() if name.endswith(".svg")}
    texts["data.json"] = json.dumps(data, ensure_ascii=False)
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
