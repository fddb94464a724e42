"""Which engines to use where, from the shape of a formula alone."""

CLUSTER_ENGINE = "cdcl"
CUBE_ENGINE = "cdcl"
LISTING_ENGINE = "minisat"
# These run where Kissat cannot share clauses. The engine most unlike Kissat comes second.
LONE_ENGINES = ("kissat", "cdcl", "minisat", "cadical", "glucose")
PROOF_ENGINES = ("cadical", "cdcl", "glucose")
# The coordinator relays every batch of shared clauses, so cores beyond this many go to cubes.
MAX_SHARING = 32

# Look-ahead refutes random formulas faster than CDCL, but neither gets far above this size.
LOOKAHEAD_VARIABLES = 500
# Below this size the surveys are too noisy, and local search is quick enough.
SURVEY_VARIABLES = 5000


def random_engines(variables: int) -> list[str]:
    """Returns the engines for a formula that looks random, the best first."""
    if variables >= SURVEY_VARIABLES:
        return ["survey", "probsat"]
    return ["probsat", "lookahead"] if variables <= LOOKAHEAD_VARIABLES else ["probsat"]


def size(cores: int) -> int:
    """How many engines race by default. Cubes get the other cores."""
    return min(cores, MAX_SHARING) if shares("kissat") else max(2, min(cores, 2 + cores // 4))


def engine_at(index: int, proof: bool) -> tuple[str, int]:
    """Returns the engine and seed at this position of the portfolio."""
    engines = ("kissat",) if shares("kissat") else PROOF_ENGINES if proof else LONE_ENGINES
    return engines[index % len(engines)], index // len(engines)


def fallback_note() -> str | None:
    from partition_solve.engines.library import kissat

    if kissat.IS_STEPPED:
        return None
    why = f"python-sat's Kissat is not the build that we know ({kissat.FAULT})"
    cause = why if kissat.FAULT else "the fallback for Kissat is forced"
    return f"{cause}, so engines share no clauses, and may be slower"


def shares(engine: str) -> bool:
    """Whether the engine can pause, and exchange lemmas with other instances of itself."""
    if engine != "kissat":
        return False
    from partition_solve.engines.library import kissat

    return kissat.IS_STEPPED
