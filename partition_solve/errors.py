"""The exceptions for users' mistakes. Anything else that escapes is a bug."""

from __future__ import annotations


class UserError(Exception):
    """A problem that the user can mend; its message is one line."""


class InputError(UserError):
    """A file that cannot be read as what it should be."""

    def __init__(self, cause: str, source: str = "", line: int | None = None) -> None:
        super().__init__(cause, source, line)
        self.cause, self.source, self.line = cause, source, line

    def __str__(self) -> str:
        return located(self.cause, self.source, self.line)


class LimitError(InputError):
    """Input past one of the documented limits."""


class UsageError(UserError, ValueError):
    """An option out of range, or options that cannot work together."""


class InputWarning(UserWarning):
    """A flaw in a file that does not change its meaning."""


def located(cause: str, source: str, line: int | None) -> str:
    """``file:line: cause``, with control characters made visible so that it stays one line."""
    place = ":".join(str(part) for part in (source, line) if part)
    return printable(f"{place}: {cause}" if place else cause)


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
