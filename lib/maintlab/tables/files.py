"""A user's file as text, in whatever encoding it was saved."""

import codecs
import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from maintlab.validation import InputError, suggest

CHOICES = {"decimal": ("point", "comma"), "dates": ("day-first", "month-first", "year-first")}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Another code page, misread as Western European, gives runs of accents or symbols inside words.
_GARBLED = re.compile(r"[¡-ÿ]{3}|Ã[\xa0-¿]|[A-Za-z][¡-¯±³¹-¿×÷œŒŸ][a-z]|[\x80-\x9f\ufffdƒˆ˜†‡]")
_CODE_PAGES = {
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp932": "Japanese",
    "gbk": "simplified Chinese",
    "cp950": "traditional Chinese",
    "cp949": "Korean",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "cp1252": "Western European",
    "mac_roman": "Western European, Mac",
    "cp850": "Western European, DOS",
}


def _oddness(text: str) -> int:
    """How many things in `text` a name would not have: symbols, mixed scripts, stray capitals."""
    odd = sum(not c.isascii() and unicodedata.category(c)[0] not in "LM" for c in text)
    for word in re.findall(r"[^\W\d_]{2,}", text):
        scripts = {unicodedata.name(letter, "?").split()[0] for letter in word}
        odd += "HALFWIDTH" in scripts or {"CJK", "HANGUL"} <= scripts
        odd += len(scripts - {"HIRAGANA", "KATAKANA", "KATAKANA-HIRAGANA"}) > 1
        odd += not word.isupper() and any(map(str.isupper, word[1:]))
        odd += scripts == {"LATIN"} and len(word) > 3 and not any(map(str.isascii, word))
    return odd


def _readings(content: bytes, garbled: str) -> str:
    """A cell of the file under each likely code page. A short file cannot settle it by itself."""
    cells = re.findall(rb'[^,;"\t\r\n]+', content[:1_000_000])
    cells = list(dict.fromkeys(cell for cell in cells if not cell.isascii()))[:200]
    cells.sort(key=lambda cell: garbled not in cell.decode("cp1252", "replace"))
    oddness = {}
    for page in _CODE_PAGES:
        with suppress(UnicodeError):
            oddness[page] = _oddness(b" ".join(cells).decode(page))
    likely = sorted(oddness, key=oddness.__getitem__)
    likely = [page for page in likely if oddness[page] == oddness[likely[0]] or page in likely[:3]]
    sample = b", ".join(cells[:2])
    return "\n".join(
        f"  --encoding {page:<9} {sample.decode(page):.50}  ({_CODE_PAGES[page]})"
        for page in likely
    )


@dataclass(frozen=True)
class TableOptions:
    """What a table cannot always say for itself. Each is needed only if a message asks for it."""

    decimal: str | None = None
    dates: str | None = None
    encoding: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError(f"{name}: must be {' or '.join(choices)}, not {value!r}")
        try:
            "a".encode(self.encoding or "ascii")
        except (LookupError, ValueError):
            raise InputError(f"encoding: {self.encoding!r} is unknown; try cp1252") from None

    @classmethod
    def of(cls, stated: Mapping[str, str] | None) -> "TableOptions":
        """The options in a dict."""
        for key in stated or {}:
            if key not in cls.__annotations__:
                raise InputError(f"tables.{key}: unknown key; {suggest(key, cls.__annotations__)}")
        return cls(**stated or {})


def option(name: str, *values: str) -> str:
    """How to set a table option, for a message."""
    flags = " or ".join(f"--{name} {value}" for value in values)
    return f"use {flags} (in a case file, tables: {{{name}: {values[0]}}})"


class Ambiguous(InputError):
    """A file can be read in several ways: one for each of the `values` of a table `option`."""

    def __init__(self, doubt: str, name: str, *values: str) -> None:
        super().__init__(f"{doubt}; {option(name, *values)}")
        self.doubt, self.option, self.values = doubt, name, values


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's content, unless it is over `limit` bytes."""
    try:
        with path.open("rb") as file:
            # Python sets aside all that is asked for, which on Windows takes time and memory.
            content = b"" if (size := path.stat().st_size) > limit else file.read(size + 1)
            if len(content) > size:  # it is a pipe, or it has grown
                content += file.read(limit - size)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot be read: {getattr(error, 'strerror', error)}; check the path"
        ) from None
    if max(size, len(content)) > limit:
        raise InputError(f"is over the limit of {limit / 1e6:g} MB")
    return content


@dataclass(frozen=True)
class Encoding:
    """A file's encoding. A legacy code page leaves no mark, so it is `guessed`."""

    name: str
    guessed: bool = False

    @classmethod
    def of(cls, content: bytes, stated: str | None = None) -> "Encoding":
        """By byte-order mark, else as `stated`, else UTF-16, UTF-8 or Windows-1252 as they fit."""
        head = content[:400]
        name = next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)
        if not name and head.count(0) > len(head) / 4:
            name = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
        if not name and (0 in head or head.startswith(b"%PDF")):
            raise InputError("is not text; save it as UTF-8 text, or a table as .xlsx")
        # Valid UTF-8 is never an accident, and one option covers all of a case's tables.
        for candidate in [name] if name else ["utf-8", stated] if stated else ["utf-8"]:
            with suppress(UnicodeError):
                content.decode(candidate)
                return cls(candidate)
        if name or stated:
            raise InputError(f"is not valid {name or stated} text; save it again as UTF-8")
        return cls("cp1252", guessed=True)

    def doubt(self, text: str, content: bytes, fix: str) -> str:
        """A note if `text` depends on a guess; an error if the guess looks wrong."""
        if not self.guessed or text.isascii():
            return ""
        if garbled := _GARBLED.search(text):
            raise InputError(
                f"some text is in an unknown code page; {fix}. Pick the line that reads right:\n"
                + _readings(content, garbled[0])
            )
        return f"It was read as Windows-1252. If accents look wrong, {fix}."
