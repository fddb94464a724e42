"""Numbers, times and names as text."""

from collections.abc import Iterable
from functools import lru_cache

_UNITS = ((86400, "days"), (3600, "h"), (60, "min"))
BAR_COLUMNS = 10
_PLAIN_BITS = 2048  # no program can set Python's limit on digits below this


def bar(done: float) -> str:
    return f"[{('#' * int(done * BAR_COLUMNS)).ljust(BAR_COLUMNS, '-')}] {int(100 * done)}%"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def duration(seconds: float) -> str:
    """Rounded, as suits an estimate."""
    size, unit = next((pair for pair in _UNITS if seconds >= 2 * pair[0]), (1, "s"))
    return f"{seconds / size:,.0f} {unit}" if seconds >= 1 else "under 1 s"


# Many variables have the same count.
@lru_cache(8)
def digits(number: int) -> str:
    """``str`` refuses more than 4300 digits, and is quadratic; decimal's products are not."""
    if number.bit_length() < _PLAIN_BITS:
        return str(number)
    import decimal

    exact = decimal.Context(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX)

    def convert(part: int) -> decimal.Decimal:
        half = part.bit_length() // 2
        if half < _PLAIN_BITS:
            return decimal.Decimal(part)
        high, low = convert(part >> half), convert(part & ((1 << half) - 1))
        return exact.fma(high, exact.power(2, half), low)

    return str(convert(number))


def csv_line(texts: Iterable[str]) -> str:
    """A spreadsheet would run a cell that begins like a formula, so that gets an apostrophe."""
    cells = ("'" * text.lstrip().startswith(("=", "+", "-", "@")) + text for text in texts)
    quoted = ('"' + c.replace('"', '""') + '"' if set(c) & set(',;"\t\r\n') else c for c in cells)
    return ",".join(quoted)
