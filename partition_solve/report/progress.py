"""A run's summary as ``c`` lines, and its progress on a terminal or in a log."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import IO, Any

from partition_solve.errors import printable
from partition_solve.formula.naming.spelling import text_of
from partition_solve.report.output import comment, core_text, remark, winner
from partition_solve.solving.options import Options
from partition_solve.solving.result import Activity, Progress, Result, RunSummary
from partition_solve.system.linux import peak_size
from partition_solve.wording import bar, counted

# A shorter run shows no progress, and gives its whole summary at the end.
BRIEF_SECONDS = 1.0
# A log gets a line after the first, and again each time that the run's time has doubled, but
# at least as often as the second.
FIRST_LOG_SECONDS = 2.0
LONGEST_SILENCE = 600.0
MAX_NAMED = 5
RECORD_VERSION = 1


def record(state: Progress | Result, options: Options) -> dict[str, Any]:
    """For a page to show. It has the keys of `RunSummary` once the formula has been read."""
    if isinstance(state, Progress):
        return {"version": RECORD_VERSION, **dict(state.account or {}), "seconds": state.seconds}
    return {
        "version": RECORD_VERSION,
        **dict(state.run or {}),
        "seconds": state.seconds["total"],
        "reading": state.seconds["parse"],
        "answer": _answer_rows(state),
        "status": str(state.status),
        "assumes": bool(options.assume),
        "assumed": printable(text_of(options.assume)),
        "winner": winner(state),
        "reason": state.reason,
        "advice": state.advice,
    }


def _answer_rows(result: Result) -> list[tuple[str, str]]:
    """Labels and texts that say more than the status does."""
    rows = [("core", core_text(result))] if result.core is not None else []
    rows += result.details.rows if result.details else ()
    if "models" in result.statistics:
        cut_short = f", and there may be more: {result.reason}" * bool(result.reason)
        rows.append(("listed", counted(result.statistics["models"], "model") + cut_short))
    return rows


def opening(summary: RunSummary, is_over: bool) -> dict[str, str]:
    """The lines that no longer change."""
    size = f"{counted(summary['variables'], 'variable')}, {counted(summary['clauses'], 'clause')}"
    lines = {"formula": size}
    if is_over or summary["is_analysed"]:
        lines["found"] = "; ".join(summary["findings"])
        lines["plan"] = summary["plan"] or "none"
    return lines


def closing(summary: RunSummary) -> dict[str, str]:
    started = (a for a in summary["activities"] if a["cpu_seconds"] or a["done"] is None)
    busiest = sorted(started, key=lambda activity: -activity["cpu_seconds"])
    shares = [f"{a['name']} {a['cpu_seconds']:.2f} s" for a in busiest[:MAX_NAMED]]
    if rest := busiest[MAX_NAMED:]:
        shares.append(f"{len(rest)} more {sum(a['cpu_seconds'] for a in rest):.2f} s")
    return {
        "workers": f"{summary['workers']} at once",
        "CPU time": ", ".join(shares),
        "memory": f"{_megabytes(summary)} at the peak",
    }


def resources(summary: RunSummary | None) -> str:
    """The memory and the CPU time of all processes, in the two lines that Kissat prints."""
    size = max(summary["peak_memory"] if summary else 0, peak_size())
    workers = sum(activity["cpu_seconds"] for activity in summary["activities"]) if summary else 0
    seconds = time.process_time() + max(workers, sum(os.times()[2:4]))
    minutes, rest = divmod(round(seconds), 60)
    parts = zip((minutes // 1440, minutes // 60 % 24, minutes % 60, rest), "dhms", strict=True)
    rounded = " ".join(f"{amount}{unit}" for amount, unit in parts if amount)
    return (
        f"c {'maximum-resident-set-size:':30} {size:12} bytes {size / 2**20:10.0f} MB\n"
        f"c process-time: {rounded:>30} {seconds:18.2f} seconds\n"
    )


def _part_lines(summary: RunSummary) -> list[tuple[str, str]]:
    """A job that an older service has stored has no parts."""
    if not summary.get("parts"):
        return []
    from partition_solve.report.parts import part_rows

    rows = part_rows(summary["parts"])
    width = max((len(name) for name, _ in rows))
    return [
        (f"{'' if n else 'parts':9} {name:{width}} ", text) for n, (name, text) in enumerate(rows)
    ]


def _megabytes(summary: RunSummary) -> str:
    return f"{summary['peak_memory'] / 2**20:,.0f} MB"


def _state(activity: Activity) -> str:
    done = activity["done"]
    is_barred = done is not None and activity["state"] != "ended"
    return f"{bar(done or 0)}, {activity['note']}" if is_barred else activity["note"]


def _headline(progress: Progress) -> str:
    parts = [f"c {progress.seconds:,.0f} s"]
    if summary := progress.account:
        parts += [counted(summary["workers"], "worker"), f"at most {_megabytes(summary)}"]
    return ", ".join(parts)


def _is_due(activity: Activity) -> bool:
    return activity["state"] == "waiting" and activity["done"] is not None


def log_line(progress: Progress) -> str:
    parts = progress.strategies
    if progress.account:
        shown = progress.account["activities"]
        running = [a for a in shown if a["state"] == "running" or _is_due(a)]
        parts = [f"{a['name']} {_state(a)}".strip() for a in running[:MAX_NAMED]]
        parts += [f"{len(running) - MAX_NAMED} more"] * (len(running) > MAX_NAMED)
    return "; ".join([_headline(progress), *parts])


def table(progress: Progress) -> list[str]:
    """A row for each strategy, those that run first, since a low terminal cuts off the rest."""
    if not progress.account:
        return [log_line(progress)]
    rank = ("answered", "running", "waiting", "ended").index
    activities = sorted(progress.account["activities"], key=lambda a: rank(a["state"]))
    width = max((len(a["name"]) for a in activities), default=0)
    return [_headline(progress)] + [
        f"c   {a['name']:{width}}  {a['state']:7} {a['cpu_seconds']:6.1f} s  {_state(a)}".rstrip()
        for a in activities
    ]


class ProgressPrinter:
    """Tells the summary to `out`, each line as soon as it is known; and shows the progress."""

    def __init__(self, out: IO[str] | None, live: bool = False, logs: bool = False) -> None:
        self._out, self._is_live, self._logs = out, live, logs
        self._told: set[str] = set()
        self._notes_told = 0
        self._is_drawn = False
        self._next_log = FIRST_LOG_SECONDS

    @classmethod
    def of_command(
        cls, out: IO[str] | None, quiet: bool, verbose: bool, json: bool
    ) -> ProgressPrinter:
        live = sys.stderr.isatty() and os.environ.get("TERM") != "dumb" and not (quiet or verbose)
        return cls(None if quiet or json else out, live, not (live or quiet or json))

    def __bool__(self) -> bool:
        """Whether anybody is watching."""
        return bool(self._out or self._is_live or self._logs)

    def report(self, progress: Progress) -> None:
        if progress.seconds < BRIEF_SECONDS:
            return
        if progress.account:
            with suppress(OSError):  # the answer will meet it again, after its proof is safe
                self._open(progress.account, False)
        if self._is_live:
            self._draw(table(progress))
        elif self._logs and progress.seconds >= self._next_log:
            while self._next_log <= progress.seconds:
                self._next_log += min(self._next_log, LONGEST_SILENCE)
            remark(log_line(progress) + "\n")

    def finish(self, summary: RunSummary | None, out: IO[str]) -> None:
        self._out = out
        if summary:
            self._open(summary, True)
            self._tell([*_part_lines(summary), *closing(summary).items()])
        out.write(resources(summary))

    def clear(self) -> None:
        if self._is_drawn:
            remark("\r\x1b[J")
            self._is_drawn = False

    def make_way(self) -> None:
        """Before an answer. On a terminal, later progress would be drawn over its models."""
        self.clear()
        self._is_live = self._is_live and not sys.stdout.isatty()

    def _open(self, summary: RunSummary, is_over: bool) -> None:
        lines = [line for line in opening(summary, is_over).items() if line[0] not in self._told]
        notes = summary.get("notes", [])
        self._tell([*lines, *(("note", note) for note in notes[self._notes_told :])])
        if self._out:
            self._told.update(name for name, text in lines if text)
            self._notes_told = len(notes)

    def _tell(self, lines: Iterable[tuple[str, str]]) -> None:
        new = [(name, text) for name, text in lines if text]
        if new and self._out:
            self.clear()
            self._out.write("".join(comment(text, name) for name, text in new))
            self._out.flush()

    def _draw(self, rows: list[str]) -> None:
        """The cursor goes back to the first row, so `clear` works wherever a signal strikes."""
        with suppress(OSError):  # the terminal may be gone
            columns, lines = os.get_terminal_size(sys.stderr.fileno())
            # A row that wraps would be left behind.
            rows = [row[: (columns or 80) - 1] for row in rows[: max(1, (lines or 24) - 1)]]
            back = f"\x1b[{len(rows) - 1}A" * (len(rows) > 1)
            self._is_drawn = True
            remark("\r" + "\x1b[K\n".join(rows) + f"\x1b[J{back}\r")
