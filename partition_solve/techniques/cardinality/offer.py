"""Offers to add up the constraints, if that may refute them."""

from __future__ import annotations

from collections.abc import Iterator

from partition_solve.solving.planning.offers import (
    ESTIMATE,
    LIKELY,
    RACER,
    URGENT,
    Offer,
    Request,
    refusal,
)
from partition_solve.solving.technique import Technique
from partition_solve.techniques.cardinality import words
from partition_solve.techniques.cardinality.detect import Shortage, detect

CHECK_SECONDS_PER_CLAUSE = 1e-6
# A linear program gets the time to load its library, and then a little for each row.
LINEAR_SECONDS, LINEAR_SECONDS_PER_ROW = 2.0, 1e-4


def offers(request: Request, found: Shortage) -> Iterator[Offer]:
    is_alone = request.is_asked and request.options.named == "cardinality"
    arguments = {"found": found, "is_alone": is_alone}
    offer = Offer(RACER, "as asked", "strategy.Cardinality", arguments, is_parallel=False)
    if found.violator:
        clauses, groups = len(found.violator.clauses), len(found.violator.groups)
        offer = offer.replace(why=f"{clauses:,} clauses share only {groups:,} at-most-one groups")
        seconds = CHECK_SECONDS_PER_CLAUSE * request.structure.clauses
        if request.options.proof:  # it may be far longer than another strategy's
            yield offer.racing(LIKELY, seconds + LINEAR_SECONDS)
        else:
            yield offer.replace(role=ESTIMATE, seconds=seconds)
    elif is_alone:
        yield offer
    elif rows := len(found.contested):
        why = f"{rows:,} constraints seem to demand more than they allow"
        offer = offer.replace(why=why, is_indivisible=True)
        yield offer.racing(URGENT, LINEAR_SECONDS + LINEAR_SECONDS_PER_ROW * rows)
    elif found.constraints is None:
        yield refusal("no constraint was looked for, in a formula or circuit of this size")
    elif found.kinds:
        yield refusal("no sum of the constraints found is likely to refute them")
    else:
        yield refusal("no cardinality constraint was found")


TECHNIQUE = Technique(
    offers,
    detect,
    reads=("graph",),
    assists=("eliminate",),
    resumes=False,
    statistics=words.statistics,
    table=words.table,
)
