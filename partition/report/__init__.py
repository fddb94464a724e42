"""``stats --html``: one self-contained page about a partition."""

from partition.report.page import REPORT, write_report

__all__ = ["REPORT", "write_report"]
