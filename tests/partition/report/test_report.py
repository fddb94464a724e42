import json

from benchmarks.generators import modular, random_ksat
from benchmarks.suite import dimacs_text
from partition_solve import Formula, cluster
from partition_solve.partition.report.page import report_html
from tests.conftest import run_cli

HOSTILE = "<img src=x onerror=alert(1)></script><b>&amp;"


def test_report_in_a_browser(page, write, tmp_path):
    names = "".join(f"c {v} {HOSTILE}\n" for v in range(1, 400))
    clauses = modular(3, 60, 4, 2, seed=1)[:-40]
    path = write((names + dimacs_text(clauses)).encode(), "<i>x.cnf")
    facts = json.loads(
        run_cli("stats", path, "--html", tmp_path / "r.html", "--json", "--sweep").stdout
    )
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "r.html").as_uri())
    assert [url for url in requests if not url.startswith(("file:", "data:"))] == []
    assert page.inner_text("h1") == "<i>x.cnf"
    assert page.locator("#cut td:nth-child(2)").all_inner_texts() == [HOSTILE] * 4
    assert page.locator("#sweep tbody tr").count() == len(facts["sweep"])
    assert page.locator("svg").first.locator("circle").count() == 3
    assert page.evaluate("document.querySelector('img').naturalWidth") > 0
    sizes = sorted(row["clauses"] for row in facts["clusters"])
    for expected in (sizes, sizes[::-1]):
        page.click("#clusters th:nth-child(2) button")
        assert (
            list(map(int, page.locator("#clusters td:nth-child(2)").all_inner_texts())) == expected
        )


def test_thousands_of_clusters_make_a_small_page():
    partition = cluster(Formula.from_clauses(random_ksat(20_000, 30_000, seed=1)), 1, refine=False)
    assert len(partition) > 20_000
    facts = {"verdict": "", "offers": [], "interface_width": 0}
    assert len(report_html(partition, facts, [], "large")) < 1_000_000


def test_empty_formula_has_a_report(write, tmp_path):
    done = run_cli("stats", write(b"p cnf 0 0\n"), "--html", tmp_path / "r.html", "--sweep")
    assert done.returncode == 0 and "No useful cut" in (tmp_path / "r.html").read_text()


def test_sweep_agreement_is_one_where_nothing_changes(write):
    sweep = json.loads(
        run_cli("stats", write([[1, 2], [1, -2], [3, 4], [3, -4]]), "--sweep", "--json").stdout
    )["sweep"]
    assert [row["agreement"] for row in sweep] == [None] + [1.0] * (len(sweep) - 1)
    assert {(row["cluster_count"], row["cut_variable_count"]) for row in sweep} == {(2, 0)}
