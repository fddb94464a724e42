"""What all the problems of one run share: the workers, the limits, the timeline and the files."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, Self

from partition_solve.engines import engine_class
from partition_solve.engines.base import Settings, Status
from partition_solve.formula.clauses import occurrence_counts
from partition_solve.formula.formula import Formula, Subformula, with_clauses
from partition_solve.formula.naming.names import literals_of
from partition_solve.solving.evidence.models import checked_model
from partition_solve.solving.options import Options
from partition_solve.solving.result import Model
from partition_solve.solving.timeline import Timeline
from partition_solve.system.linux import available_memory
from partition_solve.system.memory import MemoryMeter
from partition_solve.system.process import signals_blocked
from partition_solve.system.quotas import available_cores, memory_quota
from partition_solve.workers.local import LocalPool
from partition_solve.workers.pool import Pool, Stopped
from partition_solve.workers.scheduler import Scheduler, WorkerGroup

if TYPE_CHECKING:
    from partition_solve.solving.evidence.checkpoint import Checkpoint
    from partition_solve.solving.evidence.proof import Proof

MEMORY_CHECK_SECONDS = 0.01
# The peak is sampled so often, or more rarely if that would take over this share of the time.
PEAK_SECONDS = 0.2
PEAK_SHARE = 0.01
# Of a container's memory. At all of it, the kernel would kill without a word.
QUOTA_SHARE = 0.9
ROOM_TO_GROW = 1.25
TIME_LIMIT = "the time limit was reached"
CONFLICT_LIMIT = "the conflict limit was reached"
MEMORY_LIMIT = "the memory limit was reached"


def memory_allowed(options: Options) -> int | None:
    quota = None if options.ray else memory_quota()
    limits = (options.memory_limit, quota and int(QUOTA_SHARE * quota))
    return min(filter(None, limits), default=None)


def local_cores(options: Options) -> int:
    """More workers than cores would only slow each other down."""
    available = available_cores()
    return min(options.jobs or available, available)


def open_pool(options: Options, limit: Callable[[], int] | None = None) -> Pool:
    """`limit` takes the place of ``jobs``, for a share of the cores that changes."""
    if options.ray:
        from partition_solve.workers.remote.ray_pool import connect

        return connect(
            options.ray, limit or ((lambda: options.jobs or 0) if options.jobs else None)
        )
    cores = local_cores(options)
    return LocalPool(limit or (lambda: cores))


class Run:
    """`input` is the `source` with the assumptions as unit clauses. `numbering` has it renumbered,
    if its variables are so sparse that tables over them would outgrow it.
    """

    def __init__(self, source: Formula, options: Options, pool: Pool | None = None) -> None:
        self._started = time.monotonic()
        self.source, self.options = source, options
        self.assumed = literals_of(source, options.assume)
        self.statistics = Counter(blocking_clauses=0, decisions=0, conflicts=0, propagations=0)
        self.checkpoint: Checkpoint | None = None
        self.proof: Proof | None = None
        self.notes: list[str] = []  # what the user should know, even if another strategy answers
        with ExitStack() as closing:
            self.input = with_clauses(source, ([literal] for literal in self.assumed))
            self.numbering = Subformula.compact(self.input)
            if options.proof:
                from partition_solve.solving.evidence import proof

                self.proof = proof.Proof(
                    options.proof, self.numbering, options.lrat, options.binary
                )
                closing.callback(self.proof.pipe.close)
            options.check_size(len(source))
            if options.checkpoint:
                from partition_solve.solving.evidence import checkpoint

                self.checkpoint = checkpoint.Checkpoint(
                    options.checkpoint, self.input, self.numbering.formula.variables
                )
                closing.callback(self.checkpoint.save, now=True)
            if self.proof:
                self.proof.begin()
            self.scheduler = Scheduler(pool or open_pool(options))
            closing.callback(self.scheduler.pool.close)
            self._closing = closing.pop_all()
        self._origin = self.scheduler.pool.now() - (time.monotonic() - self._started)
        self._memory_limit = memory_allowed(options)
        self._meter = MemoryMeter(0 if options.ray else self._memory_limit or 0)
        self._next_memory_check = 0.0
        self.timeline = Timeline()
        self.live_children = 0  # the child problems that have a planner
        self.room_for_children = math.inf  # by the memory limit
        self.peak_memory = 0
        self._peak_meter, self._next_peak = MemoryMeter(), PEAK_SECONDS

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with signals_blocked():
            self._closing.close()

    @property
    def elapsed(self) -> float:
        return self.scheduler.pool.now() - self._origin

    def settings(self, engine: str, seed: int = 0, trace: bool | None = None) -> Settings:
        options = self.options
        engine_class(engine)  # imported once, here, and not in every worker
        seed += options.seed
        trace = bool(self.proof) if trace is None else trace
        return Settings(
            engine, seed, trace, options.branching, options.alpha, options.walk_interval
        )

    def check_time(self) -> float:
        """The seconds left, if there are any."""
        left = (self.options.timeout or float("inf")) - self.elapsed
        if left <= 0:
            raise Stopped(TIME_LIMIT)
        return left

    def step(self, evict: Callable[[Counter[WorkerGroup]], bool] = lambda _: False) -> None:
        """Let the workers run for a moment. Over the memory limit, `evict` may save the run."""
        limit = self.options.conflicts
        if limit is not None and self.statistics["conflicts"] > limit:
            raise Stopped(CONFLICT_LIMIT)
        start = self.elapsed
        self.scheduler.step(self.check_time())
        running = {id(worker): worker.group.name for worker in self.scheduler.running}
        self.timeline.add(running, start, self.elapsed)
        if start >= self._next_peak:
            self.sample_memory()
        if self.checkpoint:
            self.checkpoint.save()
        if self._memory_limit and self.elapsed >= self._next_memory_check:
            own, used = self.scheduler.memory(self._meter)
            if own + used.total() > self._memory_limit:
                self.peak_memory = max(self.peak_memory, own + used.total())
                if not evict(+used):
                    raise Stopped(MEMORY_LIMIT)
            self._next_memory_check = self.elapsed + MEMORY_CHECK_SECONDS

    def sample_memory(self) -> None:
        start = self.elapsed
        own, used = self.scheduler.memory(self._peak_meter)
        self.peak_memory = max(self.peak_memory, own + used.total())
        self._next_peak = start + max(PEAK_SECONDS, (self.elapsed - start) / PEAK_SHARE)

    def copies_that_fit(self, group: WorkerGroup) -> float:
        """How many more like it this machine's memory and the limit allow, with room to grow."""
        own, used = self.scheduler.memory(MemoryMeter())
        if self.options.ray or not used[group]:
            return math.inf
        free = min(available_memory(), (self._memory_limit or math.inf) - own - used.total())
        return max(0, int(free / (ROOM_TO_GROW * used[group])))

    def checked_model(self, literals: Iterable[int]) -> Model:
        return checked_model(self.input, self.numbering, literals)

    @property
    def projection(self) -> Sequence[int]:
        """The input's variables on which models count as distinct."""
        shown = self.input.projection
        return range(1, self.input.variables + 1) if shown is None else shown

    def shown_variables(self) -> list[int]:
        """Those of the projection that occur in a clause, in the run's numbering."""
        formula = self.numbering.formula
        counts = occurrence_counts(formula.literals, formula.variables)
        used = [variable for variable, count in enumerate(counts) if count]
        if self.input.projection is None:
            return used
        shown = set(self.input.projection)
        return [variable for variable in used if self.numbering.outer[variable] in shown]

    def error(self, status: Status) -> str | None:
        """Why a file that was asked for is missing or out of date."""
        if self.proof and self.proof.error and status is Status.UNSAT:
            return str(self.proof.error)
        return str(self.checkpoint.error) if self.checkpoint and self.checkpoint.error else None
