"""Fonts for letters that matplotlib's own lacks, such as Chinese and Japanese ones."""

from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

_OWN = "DejaVu Sans"


@cache
def _letters(path: str) -> frozenset[int]:
    with suppress(RuntimeError, OSError):  # a font that FreeType cannot read
        if (font := FT2Font(path)).scalable and not font.family_name.startswith("Last"):
            return frozenset(font.get_charmap())
    return frozenset()


@cache
def _system_fonts() -> list[str]:
    """Regular sans-serif faces first. The system is asked, as matplotlib's list may be stale."""

    def is_unusual(path: str) -> list[bool | str]:
        name = path.lower()
        return [any(w in name for w in ("bold", "italic", "light", "thin")), "serif" in name, name]

    return sorted(font_manager.findSystemFonts(), key=is_unusual)


@cache
def _family(path: str) -> str:
    font_manager.fontManager.addfont(path)
    return FT2Font(path).family_name


def find_fonts(figure: Figure) -> bool:
    """Give the figure's text any system fonts that it needs. Is every letter then covered?"""
    texts = figure.findobj(Text)
    missing = {ord(letter) for text in texts for letter in text.get_text() if letter > "~"}
    missing -= _letters(str(font_manager.findfont(_OWN)))
    families = [_OWN]
    for path in _system_fonts() if missing else ():
        if missing and missing & _letters(path):
            missing -= _letters(path)
            families.append(_family(path))
    for text in texts if len(families) > 1 else ():
        text.set_fontfamily(families)
    return not missing
