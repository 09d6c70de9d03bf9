"""How much room words take. No font is at hand, so the widths are those of a wide one."""

import unicodedata
from functools import lru_cache

#: In pixels. A large chart is laid out as a smaller one, and then magnified with its type.
FONT_SIZE, LINE_HEIGHT = 12, 14
_NARROW, _WIDE = frozenset(" .,:;'|!()[]/-fijlrtI"), frozenset("mwMW%@…—≻×−+=<>#&\u2003")


@lru_cache(maxsize=4096)
def text_width(words: str) -> float:
    """The pixels that the longest line needs."""
    return FONT_SIZE * max(sum(map(_ems, line)) for line in words.split("\n"))


def _ems(character: str) -> float:
    if character in _WIDE or unicodedata.east_asian_width(character) in "WF":
        return 1.0
    return 0.38 if character in _NARROW else 0.74 if character.isupper() else 0.64


def cut(words: str, width: float, *, tail: int = 0) -> str:
    """One line of at most this width, with an ellipsis for what is cut. `tail` letters are kept."""
    words = " ".join(words.split())
    if text_width(words) <= width:
        return words
    for kept in range(min(len(words) - 1, int(width / 4)), 0, -1):
        end = min(tail, kept // 2)
        shorter = f"{words[: kept - end].rstrip()}…{words[len(words) - end :]}"
        if text_width(shorter) <= width:
            return shorter
    return "…"


def wrapped(words: str, width: float, most: int = 100, *, tail: int = 0) -> list[str]:
    """At most so many lines, broken at spaces or after underscores. What is left over is cut."""
    lines: list[str] = []
    for word in words.split():
        for place, part in enumerate(word.replace("_", "_ ").split()):
            longer = f"{lines[-1]}{'' if place else ' '}{part}" if lines else ""
            if lines and (len(lines) == most or text_width(longer) <= width):
                lines[-1] = longer
            else:
                lines.append(part)
    return [cut(line, width, tail=tail) for line in lines]
