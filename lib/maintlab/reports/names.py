"""File names for cases: safe on any system, and distinct even where letter case is ignored."""

import re
import unicodedata
from collections.abc import Iterable

from maintlab.reports.folder import digest

_RESERVED = {"index", "summary", "con", "prn", "aux", "nul"}
_RESERVED |= {f"{device}{digit}" for device in ("com", "lpt") for digit in range(10)}


def _folded(stem: str) -> str:
    return unicodedata.normalize("NFKC", stem).casefold()


def file_stems(names: Iterable[str]) -> list[str]:
    """A plain name is its own stem. Any other is cleaned, and a hash of it keeps it apart."""
    stems, taken = [], set[str]()
    for name in names:
        clean = re.sub(r"[^\w ,.()+-]+|\.{2,}", "_", unicodedata.normalize("NFC", name))
        clean = clean.encode()[:120].decode(errors="ignore").lstrip(" ._+-").rstrip(" .") or "case"
        stem, copy = clean, 0
        reserved = _folded(clean).partition(".")[0].rstrip() in _RESERVED
        if clean != name or reserved or _folded(clean) in taken:
            short_hash = digest(name.encode(errors="replace"))[:6]
            stem = clean = f"{clean.replace('.', '_')}-{short_hash}"
        while _folded(stem) in taken:  # the very same name again
            copy += 1
            stem = f"{clean}-{copy + 1}"
        taken.add(_folded(stem))
        stems.append(stem)
    return stems
