"""Translates the flags of Kissat, CaDiCaL and MiniSat into ours."""

from __future__ import annotations

import re
from collections.abc import Collection

from partition_solve.errors import UsageError, printable

_ON, _OFF = r"(?:=(?:true|[1-9][\de^]*))?", "=(?:false|0)"
_SWITCHES = "binary|lrat|quiet|statistics|strict|verbose"
_OTHER_PROOFS = "frat|idrup|lidrup|veripb"
# The first pattern that matches a whole argument gives its replacement.
# That may be several arguments, or none. "--x=" cancels every earlier --x.
_SPELLINGS = [
    (r"(?:--time=|-t)0", "--timeout="),
    (r"--time=(.+)|-cpu-lim=(.+)|-t(\d.*)", r"--timeout=\1\2\3"),
    (r"--threads=(.+)|-j(\d+)", r"--jobs=\1\2"),
    (r"-c(\d.*)", r"--conflicts=\1"),
    (r"-mem-lim=(.*)", r"--memory-limit=\1M"),
    (r"--time", "--timeout"),
    (r"--threads", "--jobs"),
    (rf"-strict|--(?:stricter|pedantic){_ON}", "--strict"),
    (r"-no-strict", "--strict="),
    (rf"-f|--(?:forced?|relax|relaxed){_ON}", "--strict= --relaxed"),
    (rf"--no-(?:forced?|relax|relaxed)|--(?:forced?|relax|relaxed){_OFF}", "--relaxed="),
    (rf"-s|--stats{_ON}", "--statistics"),
    (rf"--no-stats|--stats{_OFF}", "--statistics="),
    (rf"-n|--no-witness|--witness{_OFF}", "--no-witness"),
    (rf"--witness{_ON}", "--no-witness="),
    (rf"--no-status|--status{_OFF}", "--no-status"),
    (rf"--status{_ON}", "--no-status="),
    (r"-q", "--quiet"),
    (r"-v|-verb=2", "--verbose"),
    (r"-verb=[01]", "--verbose="),
    (rf"--({_SWITCHES}){_ON}", r"--\1"),
    (rf"--no-({_SWITCHES})|--({_SWITCHES}){_OFF}", r"--\1\2="),
    # We always do what these ask for, or can do no harm by not doing it.
    (r"--(?:sat|unsat|default|partial|(?:no-)?colou?rs?)", ""),
    (rf"--no-(?:{_OTHER_PROOFS})|--(?:{_OTHER_PROOFS}){_OFF}", ""),
    (r"--(?:banner|build|compiler|copyright|id)", "--version"),
]
_REFUSED = [
    (rf"--(?:{_OTHER_PROOFS}){_ON}", "proofs are DRAT, or LRAT with --lrat"),
    (r"-w", "redirect standard output instead"),
    (r"-[oe]", "a simplified formula is not written"),
    (r"-r", "partition-solve verify FILE SOLUTION checks a solution"),
    (r"--range|--embedded", "there are no tuning options to list"),
]
_WITH_VALUE = {
    **{"-t": "--time", "-j": "--jobs", "-c": "--conflicts", "-d": "--decisions"},
    **{f"--{name}": f"--{name}" for name in ("time", "timeout", "conflicts", "decisions", "seed")},
    **{f"--{name}": f"--{name}" for name in ("assume", "only")},
}
# A command that lacks one of these ignores it, with the warning.
_SOLVING_ONLY = [
    f"--{name}"
    for name in ("binary", "lrat", "statistics", "no-witness", "no-status", "conflicts", "seed")
]
# The names of Kissat's and CaDiCaL's options begin with these prefixes.
_FAMILIES = (
    "ands arena backbone basic bigbig block bump check chrono compact condition congruence cover "
    "decay decisions decompose deduplicate definition defrag eager elim ema embedded equivalences "
    "exteager externallrat extract factor fastel flush focused forcephase forward ifthenelse ilb "
    "incdecay incremental inprob inprocessing instantiate jump less log lucky mineffort minimize "
    "mode otfs phase plain preprocess probe profile promote radix randec realtime recomputetier "
    "reduce reluctant reorder rephase report restart restore reverse score shrink shuffle simplify "
    "smallclauses stabilize stable stubborn substitute subsume sweep target terminate "
    "ternary tier transitive transred tumble vivify walk warmup"
)
_MINISAT = (
    "asymm ccmin-mode cl-lim cla-decay elim gc-frac grow luby phase-saving pre rcheck rfirst rinc "
    "rnd-freq rnd-init rnd-seed simp-gc-frac sub-lim var-decay"
)
_VALUE = r"(?:=(?:true|false|[-+.\de^]+))?"
_TUNING = (
    rf"--(?:no-)?(?:{_FAMILIES.replace(' ', '|')})[a-z\d]*{_VALUE}"
    rf"|-(?:no-)?(?:{_MINISAT.replace(' ', '|')}){_VALUE}|-[LOP][\de^]*|-d[\de^]+|-l"
)
# An argument this similar to one of our flags counts as a typo, not as another solver's flag.
SLIP_LIKENESS = 0.85


def translate(words: list[str], flags: Collection[str]) -> tuple[list[str], list[str]]:
    """Returns the arguments in our spelling, and those that are ignored.

    `flags` are the command's own. A later flag overrides an earlier one.
    """
    ours: list[str] = []
    ignored: list[str] = []
    for word in (rest := iter(_joined(words))):
        if word == "--":
            ours += [word, *rest]
        elif word[:1] != "-":
            ours.append(word)
        else:
            for spelt in _respelt(word):
                if spelt.endswith("=") and spelt != word:
                    ours = [earlier for earlier in ours if earlier.partition("=")[0] != spelt[:-1]]
                else:
                    (ignored if _is_ignored(spelt, flags) else ours).append(spelt)
    return ours, ignored


def _joined(words: list[str]) -> list[str]:
    """Make one word of a flag and its value. Literals such as "-1 2" would be taken for a flag."""
    joined: list[str] = []
    for word in (rest := iter(words)):
        if word == "--":
            return [*joined, word, *rest]
        if word in _WITH_VALUE:
            value = next(rest, None)
            word = _WITH_VALUE[word] + ("" if value is None else f"={value}")
        joined.append(word)
    return joined


def _is_ignored(word: str, flags: Collection[str]) -> bool:
    flag = word.partition("=")[0]
    if flag in flags or flag in _SOLVING_ONLY:
        return flag not in flags
    return bool(re.fullmatch(_TUNING, word)) and not nearest(word, flags, SLIP_LIKENESS)


def _respelt(word: str) -> list[str]:
    for pattern, replacement in _SPELLINGS:
        if match := re.fullmatch(pattern, word):
            return [match.expand(template) for template in replacement.split()]
    for pattern, instead in _REFUSED:
        if re.fullmatch(pattern, word):
            raise UsageError(printable(f"{word} is not offered: {instead}"))
    return [word]


def nearest(word: str, flags: Collection[str], likeness: float = 0.7) -> str | None:
    from difflib import get_close_matches

    names = {flag.lstrip("-"): flag for flag in flags}
    found = get_close_matches(word.lstrip("-").partition("=")[0], names, 1, likeness)
    return names[found[0]] if found else None
