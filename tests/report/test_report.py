import json
import re
from collections import defaultdict

import pytest

from benchmarks.circuits import any_differs
from benchmarks.generators import chain, modular, pigeonhole, random_ksat, with_hub
from benchmarks.suite import dimacs_text, shuffled
from partition_solve import Formula, cluster
from partition_solve.report.inspection import Inspection
from partition_solve.report.page import report_html
from partition_solve.solving.options import Options
from tests.conftest import DATA, run_cli
from tests.layout import flaws

HOSTILE = "<img/src=x/onerror=alert(1)></script><!--<b>&amp;"


def show(page, tmp_path, clauses, **options):
    inspection = Inspection(Formula.from_clauses(clauses), Options(**options))
    inspection.write("formula", tmp_path / "r.html")
    page.goto((tmp_path / "r.html").as_uri())


def test_report_in_a_browser(page, write, tmp_path):
    names = "".join(f"c {v} {HOSTILE}{v}\n" for v in range(1, 400))
    clauses = modular(3, 60, 4, 2, seed=1)[:-40]
    path = write((names + dimacs_text(clauses)).encode(), "<i>x.cnf")
    facts = json.loads(
        run_cli("stats", path, "--html", tmp_path / "r.html", "--json", "--sweep").stdout
    )
    page.goto((tmp_path / "r.html").as_uri())
    assert flaws(page) == []
    assert page.inner_text("h1") == "<i>x.cnf" and page.locator("img").count() == 2
    assert page.text_content("#verdict") == facts["verdict"]
    cut_names = page.locator("#cut td:nth-child(2)").all_inner_texts()
    assert cut_names == [f"{HOSTILE}{v}" for v in facts["cut_variables"]]
    assert page.locator("#sweep tbody tr").count() == len(facts["sweep"])
    sizes = sorted(row["clauses"] for row in facts["clusters"])
    for expected in (sizes, sizes[::-1]):
        page.click("#clusters th:nth-child(2) button")
        shown = page.locator("#clusters td:nth-child(2)").all_inner_texts()
        assert list(map(int, shown)) == expected

    assert page.locator(".node").count() == 3
    for number, members in enumerate(cluster(clauses).clusters, 1):
        page.hover(f"[data-cluster='{number}']")
        assert page.inner_text("#tip").startswith(f"Cluster {number}: {len(members)} clauses")
        page.click(f"[data-cluster='{number}']")
        expected = {f"{HOSTILE}{abs(x)}" for c in members for x in clauses[c]}
        assert set(page.locator("#cluster li > span").all_inner_texts()) == expected
    page.keyboard.press("ArrowLeft")
    assert page.inner_text("#cluster h3") != "Cluster 3"
    page.fill("#cluster input", "no such name")
    assert page.locator("#cluster li").count() == 0

    def width():
        return page.locator(".node circle").first.bounding_box()["width"]

    before = width()
    page.click("#zoom-in")
    closer = width()
    page.hover("#graph")
    page.keyboard.down("Control")
    page.mouse.wheel(0, -100)
    page.keyboard.up("Control")
    while width() == closer:
        page.wait_for_timeout(50)
    assert before < closer < width()
    page.click("#zoom-reset")
    assert width() == pytest.approx(before)


def test_nothing_overlaps_whatever_the_graph(page, tmp_path):
    apart = [[v, v + 1] for v in range(1000, 1400, 2)]
    for clauses, options in [
        (chain(200, 12), {"clusters": 120}),
        (with_hub(modular(12, 20, 4, 1, seed=1)), {"clusters": 9}),
        (modular(9, 60, 4, 2, seed=1) + apart, {}),
        (random_ksat(300, 900, seed=1), {"threshold": 0.7, "refine": False}),
    ]:
        show(page, tmp_path, clauses, **options)
        assert page.locator(".node").count() >= 9 and flaws(page) == []
    page.evaluate("for (const node of document.querySelectorAll('.figures div')) "
                  "node.style.position = 'absolute'")  # fmt: skip
    assert flaws(page)


def test_the_matrix_shows_the_clusters_only_after_clustering(page, tmp_path):
    show(page, tmp_path, shuffled(modular(2, 60, 4, 1, seed=1), 1))
    before, after = page.evaluate("""[...document.images].map((image) => {
      const side = image.naturalWidth, canvas = new OffscreenCanvas(side, side);
      const context = canvas.getContext("2d", { willReadFrequently: true });
      context.drawImage(image, 0, 0);
      const inked = (x, y) => context.getImageData(x * side, y * side, side / 3, side / 3).data;
      return [[0, 0], [0.55, 0.6], [0, 0.6], [0.55, 0]].map((at) => inked(...at).some(Boolean));
    })""")
    assert before == [True] * 4 and after == [True, True, False, False]


def test_solving_adds_the_timeline(page, write, tmp_path):
    path, report = write(random_ksat(1500, 7500, seed=1)), tmp_path / "r.html"
    done = run_cli(path, "--conflicts", 5000, "--html", report, "--json")
    run = json.loads(done.stdout)["run"]
    page.goto(report.as_uri())
    assert flaws(page) == [] and "conflict limit" in page.inner_text("#answer")
    assert page.locator(".lane").count() == 1 + run["workers"]
    assert page.locator(".lane i[title='whole (kissat)']").count()
    assert page.locator(".activities tbody tr").count() == len(run["activities"])


def test_the_parts_are_shown_as_predicted_and_as_solved(page, write, tmp_path):
    path, report = write(any_differs([11, 11, 11])), tmp_path / "r.html"
    for command, outcome in (("stats", "enumerate is favoured"), ("solve", "UNSAT by enumerate")):
        run_cli(command, path, "--html", report)
        page.goto(report.as_uri())
        assert flaws(page) == [] and page.locator(".parts li", has_text=outcome).count() == 3


def test_a_report_needs_a_file_of_its_own(write, tmp_path):
    path, report = write(pigeonhole(3)), tmp_path / "r.html"
    for words in (["--html", path], ["--html", report, "--proof", report]):
        assert run_cli(path, *words).returncode == 2
    for _ in range(2):
        assert run_cli(DATA / "small.cnf", "--html", report).returncode == 10
    assert "The formula is satisfiable." in report.read_text()


def test_thousands_of_clusters_make_a_small_page():
    formula = Formula.from_clauses(random_ksat(20_000, 30_000, seed=1))
    partition = cluster(formula, 1, refine=False)
    assert len(partition) > 20_000
    facts = defaultdict(int, partition.statistics(), offers=[])
    assert len(report_html(partition, facts, [], "large")) < 1_000_000


def test_a_large_cluster_keeps_its_cut_and_its_names(monkeypatch, write, tmp_path):
    from partition_solve import read_dimacs

    monkeypatch.setattr("partition_solve.report.members.MAX_PAIRS", 20)
    text = "c 50 early\nc 110 late\n" + dimacs_text(modular(2, 60, 4, 2, seed=1))
    Inspection(formula := read_dimacs(write(text.encode())), Options()).write("", tmp_path / "r")
    data = json.loads(re.search('id="data">(.*)</script>', (tmp_path / "r").read_text())[1])
    assert data["names"] == {"50": "early", "110": "late"}
    on_the_cut = [row[0] for row in data["variables"] if len(row) > 2]
    assert on_the_cut == cluster(formula).cut_variables and not data["isComplete"]


def test_empty_formula_has_a_report(write, tmp_path):
    done = run_cli("stats", write(b"p cnf 0 0\n"), "--html", tmp_path / "r.html", "--sweep")
    assert done.returncode == 0 and "No useful cut" in (tmp_path / "r.html").read_text()


def test_sweep_agreement_is_one_where_nothing_changes(write):
    sweep = json.loads(
        run_cli("stats", write([[1, 2], [1, -2], [3, 4], [3, -4]]), "--sweep", "--json").stdout
    )["sweep"]
    assert [row["agreement"] for row in sweep] == [None] + [1.0] * (len(sweep) - 1)
    assert {(row["cluster_count"], row["cut_variable_count"]) for row in sweep} == {(2, 0)}
