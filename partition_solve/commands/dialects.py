"""Translates the flags of Kissat, CaDiCaL and MiniSat into ours."""

from __future__ import annotations

import re
from collections.abc import Collection

_ON, _OFF = "(?:=(?:true|1))?", "=(?:false|0)"
_SWITCHES = "binary|lrat|quiet|statistics|strict|witness"
# The first pattern that matches a whole argument gives its replacement.
_SPELLINGS = [
    (r"--time=(.*)|-cpu-lim=(.*)|-t(\d.*)", r"--timeout=\1\2\3"),
    (r"--threads=(.*)|-j(\d+)", r"--jobs=\1\2"),
    (r"-mem-lim=(.*)", r"--memory-limit=\1M"),
    (r"-t|--time", "--timeout"),
    (r"-j|--threads", "--jobs"),
    (r"-strict", "--strict"),
    (r"-c", "--conflicts"),
    (rf"--stats{_ON}|--statistics{_ON}", "--statistics"),
    (rf"--witness{_OFF}", "--no-witness"),
    (rf"--witness{_ON}|--no-(?:binary|lrat|quiet|statistics|stats|strict|verbose)|-no-strict", ""),
    (rf"--({_SWITCHES}){_ON}", r"--\1"),
    (rf"--(?:{_SWITCHES}|stats|verbose){_OFF}|-verb=[01]", ""),
    (r"--verbose=(?:true|\d+)|-verb=2", "--verbose"),
    # We always do what these ask for, or can do no harm by not doing it.
    (r"-f|--(?:force|relaxed|sat|unsat|default|partial|(?:no-)?colou?rs?)", ""),
]
# The names of Kissat's and CaDiCaL's options begin with these prefixes.
_FAMILIES = (
    "ands arena backbone basic bigbig block bump check chrono compact condition congruence cover "
    "decay decisions decompose deduplicate definition defrag eager elim ema equivalences extract "
    "factor fastel flush focused forcephase forward ifthenelse ilb incremental inprobe "
    "inprocessing instantiate jump lucky mineffort minimize mode otfs phase plain preprocess probe "
    "profile promote radix randec realtime reduce reluctant reorder rephase report restart restore "
    "reverse score shrink shuffle simplify smallclauses stabilize stable substitute subsume sweep "
    "target terminate ternary tier transitive transred tumble vivify walk warmup"
)
_MINISAT = (
    "asymm ccmin-mode cl-lim cla-decay elim gc-frac grow luby phase-saving pre rcheck rfirst rinc "
    "rnd-freq rnd-init rnd-seed simp-gc-frac sub-lim var-decay"
)
_VALUE = r"(?:=(?:true|false|[-+.\de^]+))?"
_TUNING = (
    rf"--(?:no-)?(?:{_FAMILIES.replace(' ', '|')})[a-z\d]*{_VALUE}"
    rf"|-(?:no-)?(?:{_MINISAT.replace(' ', '|')}){_VALUE}|-[LOP]\d*|-d=\d+"
)
# An argument this similar to one of our flags counts as a typo, not as another solver's flag.
SLIP_LIKENESS = 0.85


def translate(words: list[str], flags: Collection[str]) -> tuple[list[str], list[str]]:
    """Returns the arguments in our spelling, and the tuning flags that are ignored."""
    ours: list[str] = []
    ignored: list[str] = []
    for word in (rest := iter(words)):
        if word == "--":
            ours += [word, *rest]
        elif word[:1] != "-" or word in flags or ours[-1:] == ["--assume"]:
            ours.append(word)
        elif (spelt := _respelt(word)) is None:
            whole = f"-d={next(rest, '')}" if word == "-d" else word
            (ignored if _is_tuning(whole, flags) else ours).append(whole)
        elif spelt:
            ours.append(spelt)
    return ours, ignored


def _is_tuning(word: str, flags: Collection[str]) -> bool:
    if word.partition("=")[0] in flags or not re.fullmatch(_TUNING, word):
        return False
    return not nearest(word, flags, SLIP_LIKENESS)


def _respelt(word: str) -> str | None:
    for pattern, replacement in _SPELLINGS:
        if match := re.fullmatch(pattern, word):
            return match.expand(replacement)
    return None


def nearest(word: str, flags: Collection[str], likeness: float = 0.7) -> str | None:
    from difflib import get_close_matches

    names = {flag.lstrip("-"): flag for flag in flags}
    found = get_close_matches(word.lstrip("-").partition("=")[0], names, 1, likeness)
    return names[found[0]] if found else None
