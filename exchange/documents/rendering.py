"""Typst templates to tagged PDF, in a capped process. Hold no lock while calling anything here."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from exchange.core.isolation import PastCap, run_isolated
from exchange.documents import compiling

PDF_TYPE = "application/pdf"


def render_pdf(template: Path, data: Mapping[str, Any], files: Mapping[str, bytes] | None = None) -> bytes:
    """Compile a template, which can import its neighbours and the shared `theme.typ` by name.

    The template reads `data` as `json("data.json")`, so users' text is never read as markup. It reads each
    of `files` (such as images) by its name.
    """
    return run_isolated(
        compiling.compile_pdf,
        template,
        json.dumps(data, ensure_ascii=False),
        dict(files or {}),
        what="Making this PDF",
        advice="Print less at once, or ask whoever runs this exchange to allow more.",
    )


def drawable(files: Mapping[str, bytes]) -> set[str]:
    """Return the names of the images and PDFs whose first page can be drawn within the caps."""
    try:
        return run_isolated(compiling.drawable, dict(files), what="Making this PDF") if files else set()
    except PastCap:
        return {name for name in files if len(files) > 1 and drawable({name: files[name]})}


def count_pages(filename: str, extension: str, content: bytes, most: int) -> int:
    """Return the pages of an upload: 0 if any cannot be drawn, and `most + 1` if it has too many."""
    return run_isolated(
        compiling.count_pages,
        f"trial.{extension}",
        content,
        most,
        what=f"Drawing “{filename}”",
        advice="Save it at a lower resolution, or in parts.",
        field="file",
    )
