"""What one cell holds: a number as people write it, a mark for a missing value, or text."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

#: A cell of a text file is always text; a workbook also has true numbers.
Cell = str | int | float
Number = int | float

#: Missing in any column, and missing only among numbers: "None" is a fine answer to "Balcony?".
MISSING = frozenset(["", "NA", "na", "N/A", "n/a", "N/a", "n.a.", "N.A.", "#N/A", "?", *"-–—"])
MISSING_NUMBER = MISSING | {"nan", "NaN", "NAN", "null", "NULL", "None", "none", "--", "<NA>", "."}

_UNIT = (
    r"[A-Z]{0,2}[$¢-¥₠-₿฿￥円元]|%|‰|zł|Kč|Ft|kr\.?|Fr\.|Rs\.?|руб\.?|lei"
    r"|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|RUB|KRW"
)
_PARTS = re.compile(
    rf"(?P<sign>[-+−–]?)(?:(?P<before>{_UNIT})\s*(?P<inner_sign>[-−–]?))?"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,'’\s]*[0-9])?[.,]?)(?P<exponent>[eE][-+]?[0-9]{1,3})?"
    rf"(?P<late_sign>-?)(?:\s*(?P<after>{_UNIT}))?"
)
_QUANTITY = re.compile(r"(.*?[0-9])\s*((?:[^\W\d]|[°$¢-¥€])[^0-9]{0,11})")
#: The commonest cell, which needs no more thought. Three decimals could be a group of thousands.
_PLAIN_FRACTION = re.compile(r"-?[0-9]+\.(?![0-9]{3}$)[0-9]+")
_INFINITY = re.compile(r"[-+]?inf(inity)?", re.IGNORECASE)
_LEADING_ZERO = re.compile(r"\+?0[0-9]")
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，＋－％", "0123456789.,+-%")
_MOST_CHARACTERS = 400


def _digit_pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    western = (
        rf"[1-9]\d{{0,2}}(?P<group>[{grouping}'’ \xa0\u2009\u202f])\d{{3}}(?:(?P=group)\d{{3}})*"
    )
    indian = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if grouping == "," else ""
    return re.compile(rf"(?P<whole>\d*|{western}{indian})(?:[{decimal}](?P<fraction>\d*))?")


_DIGITS = {".": _digit_pattern(".", ","), ",": _digit_pattern(",", ".")}
_GROUPING = str.maketrans("", "", ".,'’ \xa0\u2009\u202f")


class Reading(NamedTuple):
    """A cell's value if the decimal mark is a point, and if it is a comma; None where neither fits.

    `1,234` has both, and they differ. `unit` is its currency or percent sign.
    """

    point: Number | None = None
    comma: Number | None = None
    unit: str = ""

    @property
    def is_number(self) -> bool:
        """Whether either mark fits."""
        return self.point is not None or self.comma is not None

    def value(self, decimal: str) -> Number | None:
        """The value under this decimal mark."""
        return self.point if decimal == "." else self.comma


def read_number(cell: Cell) -> Reading:
    """Every number that a stripped cell could mean."""
    if not isinstance(cell, str):
        return Reading(cell, cell)
    if len(cell) > _MOST_CHARACTERS:
        return Reading()
    if cell.isascii() and cell.isdigit():
        return Reading(int(cell), int(cell))
    if _PLAIN_FRACTION.fullmatch(cell):
        return Reading(float(cell))
    cell = cell if cell.isascii() else cell.translate(_FULL_WIDTH)
    bracketed = cell.startswith("(") and cell.endswith(")")  # An accountant's minus.
    parts = _PARTS.fullmatch(cell[1:-1].strip() if bracketed else cell)
    if parts is None:
        return Reading(float(cell), float(cell)) if _INFINITY.fullmatch(cell) else Reading()
    sign, before, inner_sign, digits, exponent, late_sign, after = parts.groups("")
    signs = sign + inner_sign + late_sign + "-" * bracketed
    if len(signs) > 1 or (before and after):
        return Reading()
    minus = "" if signs in ("", "+") else "-"
    point, comma = _value(minus, digits, exponent, "."), _value(minus, digits, exponent, ",")
    return Reading(point, comma, before or after)


def shared_unit(cells: Iterable[Cell]) -> str:
    """The unit that most of the filled cells have after a number, as in "54 m²"; or none."""
    found = [_QUANTITY.fullmatch(str(cell)[:80]) for cell in cells if cell not in MISSING_NUMBER]
    units = Counter(one[2] for one in found if one and read_number(one[1]).is_number)
    return next((unit for unit, count in units.most_common(1) if 2 * count > len(found)), "")


def is_code(cell: Cell) -> bool:
    """Whether this is digits with a leading zero, which a number would lose."""
    return isinstance(cell, str) and _LEADING_ZERO.match(cell) is not None


def is_word(cell: Cell) -> bool:
    """Whether a stripped cell is text: neither a number nor a mark for a missing one."""
    return cell not in MISSING and not read_number(cell).is_number


def _value(minus: str, digits: str, exponent: str, decimal: str) -> Number | None:
    found = _DIGITS[decimal].fullmatch(digits)
    if found is None:
        return None
    whole, fraction = found["whole"].translate(_GROUPING), found["fraction"]
    if exponent and whole != found["whole"]:
        return None
    if fraction is None and not exponent:
        return int(minus + whole)
    return float(f"{minus}{whole}.{fraction or 0}{exponent}")
