"""``stats --html``: one self-contained page about a partition."""

from partition.report.page import write_report

__all__ = ["write_report"]
