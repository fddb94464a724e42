"""Make every table and plot of docs/benchmarks.md, and write them into it.

It goes on where it stopped: delete the folder of `--results` to measure anew.
"""

from __future__ import annotations

import argparse
import re
import shlex
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs" / "benchmarks.md"
# Each prints tables. The page has a place for each of those: the first of ``suites`` is suites.1.
PARTS = {
    "suites": "benchmarks.suites {bench} --results {results}/suites.jsonl --plot docs/cactus.png",
    "paired": "benchmarks.paired {bench}/unrolled {bench}/general --results {results}/paired.jsonl",
    "modular": "benchmarks.paired {bench}/modular --rounds 1 --results {results}/modular.jsonl",
    "long": "benchmarks.paired {bench}/modern --sat-rounds 1 --limit 80 "
    "--results {results}/long.jsonl",
    "mixtures": "benchmarks.paired {bench}/nested {bench}/words --limit 6 "
    "--results {results}/mixtures.jsonl",
    "dialects": "benchmarks.paired {bench}/dialects {bench}/hosted --limit 5 --rounds 1 "
    "--results {results}/dialects.jsonl",
    "equivalence": "benchmarks.equivalence {amulet} {multipliers} {bench}/industrial "
    "{bench}/arithmetic --results {results}/equivalence.jsonl",
    "cardinality": "benchmarks.cardinality {bench}/schedules",
    "single": "benchmarks.single {bench}/stretch {bench}/beyond {bench}/random",
    "workers": "benchmarks.workers {bench}/modern --answer UNSAT --workers 2 4 8 "
    "--results {results}/workers.jsonl --plot docs/workers.png",
    "large": "benchmarks.large {kissat} 4e6",
    "proofs": "benchmarks.proofs {drat_trim} {bench}/crafted/clique* {bench}/crafted/marg* "
    "{bench}/crafted/tseitin* {bench}/schedules",
    "published": "benchmarks.published {bench}/paper",
    "partitioners": "benchmarks.partitioners {bench}/general",
    "scale": "benchmarks.scale",
    "counts": "benchmarks.counts {sharpsat} {d4} {bench}/lines {bench}/features",
    "shapes": "benchmarks.shapes",
    "incremental": "benchmarks.incremental {bench}/general/gus-md5* {bench}/general/qg5* "
    "{bench}/inputs/*CvD*",
    "gates": "benchmarks.gates {bench}/inputs/hwb* {bench}/inputs/*CvK* {bench}/inputs/mdp*unsat*",
    "rules": "benchmarks.rules {bench}",
    "service": "tests.soak.service load",
    "ray": "tests.soak.ray blocking:{bench}/modular/factor8-links3.cnf.xz "
    "cubes:{bench}/general/eq.atree.braun.8.cnf.xz",
    "simulate": "benchmarks.simulate cubes:{bench}/general/eq.atree.braun.8.cnf.xz "
    "blocking:{bench}/modular/factor8-links3.cnf.xz",
}


def output_of(part: str, arguments: argparse.Namespace) -> str:
    kept = arguments.results / f"{part}.md"
    if not kept.exists():
        paths = (
            "bench",
            "results",
            "kissat",
            "drat_trim",
            "sharpsat",
            "d4",
            "amulet",
            "multipliers",
        )
        quoted = {name: shlex.quote(str(getattr(arguments, name))) for name in paths}
        command = f"{shlex.quote(sys.executable)} -m {PARTS[part].format(**quoted)}"
        print(command, file=sys.stderr)
        kept.write_text(subprocess.check_output(command, shell=True, cwd=ROOT, text=True))
    return kept.read_text()


def with_tables(page: str, part: str, output: str) -> str:
    """A table stands between ``<!-- part.N -->`` and ``<!-- end -->``."""
    for number, table in enumerate(re.split(r"\n\n(?=\|)", output.strip()), 1):
        before, mark, rest = page.partition(f"<!-- {part}.{number} -->")
        assert mark, f"the page has no place for {part}.{number}"
        page = f"{before}{mark}\n{table}\n\n{rest[rest.index('<!-- end -->') :]}"
    return page


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.figures", description=__doc__)
    add = parser.add_argument
    add("bench", type=lambda path: Path(path).resolve(), help="it has a folder for each suite")
    add("--results", type=lambda path: Path(path).resolve(), default=ROOT / "build" / "figures")
    add("--kissat", default="kissat", help="Kissat's own program")
    add("--drat-trim", default="drat-trim")
    add("--sharpsat", default="sharpSAT")
    add("--d4", default="d4")
    add("--amulet", default="amulet")
    add("--multipliers", default="Benchmarks", help="that folder of RevSCA-2.0")
    add("--only", nargs="+", choices=PARTS, default=PARTS, metavar="PART")
    arguments = parser.parse_args()
    arguments.results.mkdir(parents=True, exist_ok=True)
    for part in arguments.only:
        output = output_of(part, arguments)
        PAGE.write_text(with_tables(PAGE.read_text(), part, output))


if __name__ == "__main__":
    main()
