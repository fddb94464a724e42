"""``blocking``: solve the clusters apart, and reconcile the cut with blocking clauses.

A parent's model proposes values for each child's interface. A child that fails under them
returns its core, and the negated core blocks, in the parent, every proposal that would fail for
the same reason. Each failure rules out one at least, so this ends, for any partition.
"""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

from partition_solve import log
from partition_solve.engines import ENGINES, portfolio
from partition_solve.engines.base import REFUTED, Answer, Status
from partition_solve.engines.host import Host, Reply, Tracing
from partition_solve.formula.formula import Subformula, selected, with_clauses
from partition_solve.partition.clustering.tree import ClusterTree
from partition_solve.records import Record
from partition_solve.solving.problem import Problem, Tie
from partition_solve.solving.result import PartSummary, unsolved_part
from partition_solve.solving.strategy import FIRST_BUDGET, Strategy, next_budget
from partition_solve.wording import counted
from partition_solve.workers.scheduler import Worker

Proposal = tuple[int, ...]

# Clusters stay in their worker, so several workers to a core let the load even out.
WORKERS_PER_CORE = 4
# A cluster whose engine has had no answer for this long becomes a child problem too. Analysing a
# few clusters costs little, so then it comes sooner.
HARD_SECONDS, HARD_SECONDS_PER_CLUSTER = 0.4, 0.06
# It is tried alone first, for so many times as long, since its refutation would end the run.
ALONE_FACTOR = 3
# A blocking clause of k literals rules out 2^-k of the interface. When this many in a row have
# together ruled out less than MIN_PROGRESS of it, child and parent are better off as one.
FAILURES_PER_CHECK = 32
MIN_PROGRESS = 0.02
MAX_FAILURES = 2048


class _Solution(Record):
    """A model of one cluster; `values` are its literals on the cluster's bag."""

    values: frozenset[int]
    model: Sequence[int]

    def on(self, variables: Sequence[int]) -> Proposal:
        return tuple(v if v in self.values else -v for v in variables)


@dataclass(eq=False)
class _Cluster:
    key: int
    name: str
    clauses: array[int]
    interface: list[int]
    bag: set[int]
    part: Subformula
    worker: Worker
    parent: _Cluster | None = None
    children: list[_Cluster] = field(default_factory=list)
    learnt: list[Sequence[int]] = field(default_factory=list)
    # Models that no learnt clause refutes, and those known to extend to the whole subtree.
    solutions: list[_Solution] = field(default_factory=list)
    successes: dict[Proposal, _Solution] = field(default_factory=dict)
    problems: dict[Proposal, Problem] = field(default_factory=dict)  # by their assumptions
    status: Status | None = None  # of the cluster alone
    problems_solved: int = 0
    running: bool = False
    takes_hints: bool = True
    seconds: float = 0.0
    seconds_at_answer: float = 0.0  # when it last had one
    budget: int = FIRST_BUDGET
    failures: int = 0
    progress: float = 0.0

    def solution_for(self, proposal: Proposal) -> _Solution | None:
        return next((s for s in self.solutions if s.values.issuperset(proposal)), None)


class Blocking(Strategy):
    def __init__(
        self, problem: Problem, tree: ClusterTree, may_merge: bool, makes_children: bool
    ) -> None:
        super().__init__(problem)
        self._may_merge, self._makes_children = may_merge, makes_children
        self._engine = self.run.options.engine or portfolio.CLUSTER_ENGINE
        self._wanted: dict[_Cluster, Proposal] = {}
        self._stale = True
        self._clusters = self._place(tree)
        self._next_key = len(tree.nodes)
        self._resume()

    def states(self) -> str:
        return "".join(
            "s" if c.solutions and c not in self._wanted else "r" if c.running else "w"
            for c in self._clusters
        )

    def note(self) -> str:
        states, learnt = self.states(), self.run.statistics["blocking_clauses"]
        return (
            f"{states.count('s')}/{len(states)} clusters done, {counted(learnt, 'blocking clause')}"
        )

    def own_parts(self) -> list[PartSummary]:
        parts = []
        for cluster in self._clusters:
            parts.append(part := unsolved_part(cluster.name, cluster.part.formula))
            part["cpu_seconds"] = round(cluster.seconds, 3)
            if cluster.status:
                part["status"], part["decided_by"] = str(cluster.status), self._engine
        return parts

    def _part(self, clauses: array[int], bag: set[int]) -> Subformula:
        return Subformula.of(selected(self.problem.open_formula, clauses), bag)

    def _place(self, tree: ClusterTree) -> list[_Cluster]:
        count = min(len(tree.nodes), WORKERS_PER_CORE * self.run.scheduler.cores)
        holdings: list[dict[int, Subformula]] = [{} for _ in range(count)]
        names = {key: node.name for key, node in enumerate(tree.nodes)}
        details = self.run.settings(self._engine), Tracing(), "a cluster", names
        workers = [self.group.add_worker(partial(Host, parts, *details)) for parts in holdings]
        clusters: list[_Cluster] = []
        for key, node in enumerate(tree.nodes):
            bag = set(tree.bag(key))
            part = holdings[key % count][key] = self._part(node.clauses, bag)
            worker = workers[key % count]
            cluster = _Cluster(key, node.name, node.clauses, node.interface, bag, part, worker)
            clusters.append(cluster)
            if node.parent is not None:
                cluster.parent = clusters[node.parent]
                cluster.parent.children.append(cluster)
        return clusters

    def _resume(self) -> None:
        if not (checkpoint := self.run.checkpoint):
            return
        for cluster in self._clusters:
            for model in checkpoint.models(cluster.part.formula):
                self._keep(cluster, cluster.part.outward(model))
            if cluster.solutions:
                log.info("%s: its model comes from the checkpoint", cluster.name)
                self.run.statistics["resumed_clusters"] += 1
        for clause in self.problem.saved_lemmas():
            self._learn(clause)

    def dispatch(self) -> None:
        if self._stale:
            self._stale = False
            self._propose()
        if self.answer:
            return
        load = Counter(cluster.worker.machine for cluster in self._clusters if cluster.running)
        capacity = self.run.scheduler.pool.capacity
        # Least effort first, so that an easy refutation is never stuck behind a hard cluster.
        for cluster in sorted(self._wanted, key=self._effort):
            worker = cluster.worker
            room = load[worker.machine] < capacity.get(worker.machine, self.cores)
            if load.total() < self.cores and room and not worker.busy:
                self._solve(cluster)
                load[worker.machine] += 1
        if self._makes_children:
            for cluster in self._clusters:
                self._set_problems(cluster, self._hard_questions(cluster))

    def _effort(self, cluster: _Cluster) -> tuple[float, int]:
        known = len(self._wanted[cluster]) + len(self._hints(cluster))
        return cluster.seconds / (1 + known), len(cluster.clauses)

    def _propose(self) -> None:
        """Find what each cluster is asked for. One that is asked nothing yet probes on its own."""
        self._wanted = {}
        asked: dict[_Cluster, Proposal] = {}
        chosen: dict[_Cluster, _Solution] = {}
        for cluster in self._clusters:
            proposal = asked.get(cluster, ())
            solution = cluster.successes.get(proposal) or cluster.solution_for(proposal)
            if solution is None:
                self._wanted[cluster] = proposal
            else:
                chosen[cluster] = solution
                asked.update((child, solution.on(child.interface)) for child in cluster.children)
        for cluster in reversed(chosen):
            if all(asked[child] in child.successes for child in cluster.children):
                cluster.successes[chosen[cluster].on(cluster.interface)] = chosen[cluster]
        if not self._wanted:
            self.conclude(solution.model for solution in chosen.values())

    def _hints(self, cluster: _Cluster) -> list[int]:
        """Values that suit the children already solved: if they fit, no child is solved again."""
        if not cluster.takes_hints:
            return []
        values = {abs(literal): literal for literal in self._wanted[cluster]}
        given = len(values)
        for child in cluster.children:
            if child.solutions and child not in self._wanted:
                for literal in child.solutions[-1].on(child.interface):
                    values.setdefault(abs(literal), literal)
        return list(values.values())[given:]

    def _solve(self, cluster: _Cluster) -> None:
        cluster.running = True
        assumptions = (*self._wanted[cluster], *self._hints(cluster))
        then = partial(self._replied, cluster)
        cluster.worker.call("solve", cluster.key, assumptions, cluster.budget, True, then=then)

    def _replied(self, cluster: _Cluster, reply: Reply) -> None:
        cluster.running = False
        cluster.seconds += reply.seconds
        if reply.answer.status is Status.UNKNOWN:
            kind = ENGINES[self._engine]
            cluster.budget = next_budget(cluster.budget, reply, kind.incremental or kind.resumable)
        self.record(reply)
        self._take(cluster, reply.answer)

    def _hard_questions(self, cluster: _Cluster) -> list[Proposal]:
        """The assumptions under which the cluster should be a child problem now."""
        stuck = cluster.seconds - cluster.seconds_at_answer
        hard = min(HARD_SECONDS, HARD_SECONDS_PER_CLUSTER * len(self._clusters))
        if cluster not in self._wanted or stuck < hard:
            return []
        asked = (*self._wanted[cluster], *self._hints(cluster))
        if cluster.solutions:
            return [asked]
        return [(), asked] if stuck >= ALONE_FACTOR * hard else [()]

    def _set_problems(self, cluster: _Cluster, questions: list[Proposal]) -> None:
        for assumed in [assumed for assumed in cluster.problems if assumed not in questions]:
            del self.children[cluster.problems.pop(assumed)]
        for assumed in (assumed for assumed in questions if assumed not in cluster.problems):
            part, added = cluster.part, (*cluster.learnt, *([x] for x in assumed))
            part = part.replace(formula=with_clauses(part.formula, map(part.inward, added)))
            name = cluster.name + " under a proposal" * bool(assumed)
            then = partial(self._solved, cluster, assumed)
            cluster.problems[assumed] = self.add_child(name, part, then, Tie(assumed))
            cluster.problems[assumed].is_raced = True

    def _solved(self, cluster: _Cluster, assumed: Proposal, answer: Answer) -> None:
        del cluster.problems[assumed]
        cluster.problems_solved += 1
        self._take(cluster, answer.replace(core=assumed), is_shared=True)

    def _take(self, cluster: _Cluster, answer: Answer, is_shared: bool = False) -> None:
        if answer.status is Status.UNKNOWN or cluster not in self._clusters:
            return
        self._stale, cluster.seconds_at_answer = True, cluster.seconds
        if answer.status is Status.SAT or not answer.core:
            cluster.status = answer.status
        if answer.status is Status.SAT:
            if not cluster.solutions and not cluster.learnt:
                log.info("%s has a model, after %.2f s", cluster.name, cluster.seconds)
            self._keep(cluster, answer.model)
            if self.run.checkpoint:
                self.run.checkpoint.add_model(cluster.part.formula, answer.model)
            return
        clause = [-literal for literal in answer.core]
        self.derive(clause, keep=not is_shared)
        hinted = [
            (c, c.solutions[-1]) for c in cluster.children if c.solutions and c.problems_solved
        ]
        self._learn(clause)
        if not {abs(literal) for literal in clause} <= set(cluster.interface):
            # The hints have failed, and would fail again unless a child has lost the solution that
            # they came from. Only a hard child is worth that.
            cluster.takes_hints &= any(solution not in c.solutions for c, solution in hinted)
        elif clause:
            self.run.statistics["blocking_clauses"] += 1
            self._note_failure(cluster, len(clause))

    def _keep(self, cluster: _Cluster, model: Sequence[int]) -> None:
        values = frozenset(literal for literal in model if abs(literal) in cluster.bag)
        # Clauses may have been learnt while the engine ran.
        if not any(map(values.isdisjoint, cluster.learnt)):
            cluster.solutions.append(_Solution(values, model))

    def _learn(self, clause: Sequence[int]) -> None:
        """Every cluster that has the clause's variables gets it, so units reach all holders."""
        if not clause:
            self.answer = REFUTED
        variables = {abs(literal) for literal in clause}
        for cluster in self._clusters:
            if variables <= cluster.bag:
                cluster.learnt.append(clause)
                cluster.worker.tell("add_clauses", cluster.key, [clause])
                cluster.solutions = [
                    s for s in cluster.solutions if not s.values.isdisjoint(clause)
                ]
                cluster.successes = {
                    p: s for p, s in cluster.successes.items() if not s.values.isdisjoint(clause)
                }

    def _note_failure(self, cluster: _Cluster, length: int) -> None:
        cluster.failures += 1
        cluster.progress += 2.0**-length
        if cluster.failures % FAILURES_PER_CHECK == 0:
            if cluster.progress < MIN_PROGRESS or cluster.failures >= MAX_FAILURES:
                self._merge(cluster)
            cluster.progress = 0.0

    def _merge(self, child: _Cluster) -> None:
        if not self._may_merge:
            self.given_up = "its clusters keep disagreeing"
            return
        parent = child.parent
        assert parent is not None
        log.info("merging %s and %s: they keep disagreeing", parent.name, child.name)
        children = [c for c in (*parent.children, *child.children) if c is not child]
        bag = set(parent.interface).union(*(c.interface for c in children))
        clauses = array("i", sorted(parent.clauses + child.clauses))
        part = self._part(clauses, parent.bag | child.bag)
        key, worker = self._next_key, parent.worker
        merged = _Cluster(key, parent.name, clauses, parent.interface, bag, part, worker)
        merged.parent = parent.parent
        merged.children, merged.seconds = children, parent.seconds + child.seconds
        merged.learnt = [c for c in parent.learnt + child.learnt if bag.issuperset(map(abs, c))]
        merged.worker.tell("load", merged.key, part)
        merged.worker.tell("add_clauses", merged.key, parent.learnt + child.learnt)
        for other in children:
            other.parent = merged
        if parent.parent:
            parent.parent.children[parent.parent.children.index(parent)] = merged
        for old in (parent, child):
            old.worker.tell("drop", old.key)
            self._set_problems(old, [])
        self._clusters[self._clusters.index(parent)] = merged
        self._clusters.remove(child)
        self._next_key += 1
        self.run.statistics["merged_clusters"] += 1
