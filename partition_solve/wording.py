"""Numbers and times as words."""

_UNITS = ((86400, "days"), (3600, "h"), (60, "min"))
BAR_COLUMNS = 10


def bar(done: float) -> str:
    return f"[{('#' * int(done * BAR_COLUMNS)).ljust(BAR_COLUMNS, '-')}] {int(100 * done)}%"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def duration(seconds: float) -> str:
    """Rounded, as suits an estimate."""
    size, unit = next((pair for pair in _UNITS if seconds >= 2 * pair[0]), (1, "s"))
    return f"{seconds / size:,.0f} {unit}" if seconds >= 1 else "under 1 s"
