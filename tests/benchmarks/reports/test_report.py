"""Reports, opened as a reader would: in a browser, in LaTeX and in a spreadsheet."""

import csv
import shutil
import subprocess
from pathlib import Path

import pytest
from made_up import kinds
from markdown_it import MarkdownIt

import splitbench
from benchmarks import CONFIGS, REFERENCE
from benchmarks.reports import notes
from benchmarks.reports import usual_items as comparison
from benchmarks.reports.output import publishing
from benchmarks.reports.output.markup import latex_text
from benchmarks.reports.output.rendering import render
from splitbench import InputError

LABELS = [
    "<b>x</b>",
    "=1+1",
    "a_b & 50%",
    "$x$ \\y #1 ~^{",
    "</script><img src=//127.0.0.1:9/x>",
    "_a|*b* σ 中",
    "NA",
    "'q",
]
STUDY = {
    "name": "<i>study</i>",
    "problems": [{"name": "minimax", "n": 3, "label": "-$\\frac$ <u>"}],
    "solvers": [{"name": "extragradient", "step": 0.01 * (k + 1), "label": label} for k, label in enumerate(LABELS)],
    "seeds": [0, 1],
    "stop": {"residual": 1e-3, "max_iterations": 400},
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    splitbench.run(STUDY, folder, quiet=True)
    return folder


def test_labels_survive_the_csv_and_no_spreadsheet_evaluates_them(folder):
    assert list(splitbench.load_runs(folder)["label"].unique()) == LABELS
    with (folder / "runs.csv").open() as file:
        assert not [row for row in csv.DictReader(file) if {row["label"][0], row["instance"][0]} & set("=+-@")]


def test_labels_stay_text_in_markdown(folder):
    tokens = MarkdownIt().enable("table").parse((folder / "tables/ranking.md").read_text())
    cells = [token.children for token in tokens if token.type == "inline"]
    assert set(LABELS) <= {children[0].content for children in cells if [child.type for child in children] == ["text"]}


@pytest.mark.slow
def test_labels_stay_text_on_the_page_in_legends_and_under_the_pointer(folder, open_page):
    page = open_page(folder)
    assert page.text_content("h1") == STUDY["name"]
    for place in ("#ranking td:nth-child(2)", "#runs td:nth-child(2)", "#explorer .name", "#data_profile .name"):
        assert set(page.locator(place).all_text_contents()) == set(LABELS)
    assert page.text_content("select[name=instance]") == STUDY["problems"][0]["label"]
    for label in LABELS:
        page.get_by_label(f"Show only {label}", exact=True).first.click()
        page.locator("#explorer .plot").scroll_into_view_if_needed()
        point = page.locator("#explorer .point").nth(1).bounding_box()
        page.mouse.move(point["x"] + point["width"] / 2, point["y"] + point["height"] / 2)
        page.wait_for_selector("#explorer .hovertext")
        assert page.locator("#explorer .hovertext .line").first.text_content() == label
    assert page.locator("b, i, u, img").count() == 0
    assert "max_iterations = 400" in page.text_content("#failures")


def test_the_latex_compiles(folder):
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not on PATH")
    tables = [*folder.glob("tables/*.tex"), *REFERENCE.rglob("*.tex")]
    body = "".join(path.read_text() + "\\clearpage\n" for path in tables)
    body += "".join(f"\\includegraphics[width=5cm]{{{path}}}\n" for path in folder.glob("figures/*.pdf"))
    Path("paper.tex").write_text(
        f"\\documentclass{{article}}\\usepackage{{booktabs,graphicx}}\\begin{{document}}\n{body}\\end{{document}}"
    )
    done = subprocess.run(["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"], capture_output=True)
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-1500:]


@pytest.mark.usefixtures("without_figures")
def test_against_matches_instances_tolerances_and_machines(folder, run):
    run(STUDY | {"solvers": ["afbf"], "seeds": [1, 2]}, "new")
    ranking = splitbench.report("new", against=folder)
    assert set(ranking["label"]) == {"afbf", *LABELS}
    assert set(ranking["cases"]) == {1}
    assert list(ranking["seconds"].notna()) == list(ranking["solved"] > 0)
    assert kinds(ranking.attrs["notes"])[notes.NO_BASELINE] == {"count": 1}
    shutil.copytree(folder, "elsewhere")
    stored = Path("elsewhere/runs.csv")
    stored.write_text(stored.read_text().replace(splitbench.load_runs(folder)["machine"][0], "another"))
    ranking = splitbench.report("new", against="elsewhere")
    assert ranking["seconds"].isna().all()
    assert notes.MACHINES_DIFFER in kinds(ranking.attrs["notes"])
    assert "Times are not compared" in Path("new/report.html").read_text()
    stored.write_text(stored.read_text().replace(",0.001,400,", ",0.1,400,"))
    with pytest.raises(InputError, match="tolerances differ"):
        splitbench.report("new", against="elsewhere")


def test_a_renamed_copy_of_a_config_keeps_its_setting(write, without_figures):
    text = (CONFIGS / "adaptive_figure2_authors.yaml").read_text()
    config = write("mine.yaml", text.replace("name: adaptive_figure2_authors", "name: mine"))
    splitbench.run(config, "out", scale="smoke", only=["vu_condat"], quiet=True)
    assert "the authors' setting" in Path("out/tables/figure2.md").read_text()


@pytest.mark.usefixtures("without_figures")
@pytest.mark.parametrize("name", ["afbf_table2", "adaptive_figure2"])
def test_with_no_data_the_papers_sets_are_marked_and_bundled_ones_run(monkeypatch, name):
    monkeypatch.delenv("SPLITBENCH_DATA", raising=False)
    only = ["auto", "gurobi", "m=3"] if name == "afbf_table2" else ["adapdm", "t=1", "cost=0.1"]
    runs = splitbench.run(name, "out", only=only, quiet=True)
    assert set(runs["status"][runs["data_origin"] == ""]) == {"unavailable"}
    assert "converged" in set(runs["status"][runs["data_origin"] == "scikit-learn"])
    page = Path("out/report.html").read_text()
    assert "SPLITBENCH_DATA" in page
    assert runs["problem.data"][runs["data_origin"] == "scikit-learn"].iloc[0] in page


def test_two_stored_settings_with_one_label_are_kept_apart(run, without_figures):
    config = {"problems": [{"name": "norm_power", "n": 3, "q": 2}], "stop": {"residual": 1e-6}}
    stored = {
        f"EG step={step}": run(config, f"old/{step}", solvers=[{"name": "extragradient", "step": step, "label": "EG"}])
        for step in (0.1, 0.5)
    }
    run(config, solvers=["tseng"])
    ranking = splitbench.report("out", against="old").set_index("label")
    table = splitbench.table("out", against="old").set_index("label")
    for label, runs in stored.items():
        assert ranking["work"][label] == pytest.approx(runs["work"][0])
        assert table["work"][label] == runs["work"][0]


def test_the_best_solver_of_a_small_field_is_drawn(run, monkeypatch, without_figures):
    monkeypatch.setattr(comparison, "MAX_SOLVERS", 2)
    figures = {}
    monkeypatch.setattr(publishing, "render", lambda *given: figures.update(given[1]) or render(*given))
    problems = [{"name": "lasso", "m": 21, "n": 10}, {"name": "matrix_game", "m": 3, "n": 3}]
    solvers = ["agraal", {"name": "afbf", "stop": {"max_iterations": 1}}, "proximal_lbfgs"]
    run({"problems": problems, "solvers": solvers, "stop": {"residual": 1e-3}})
    splitbench.report("out", by="work")

    def drawn(name):
        return [{one.label for one in panel.series} for panel in figures[f"figures/{name}"].panels]

    assert drawn("convergence_1")[0] == {"agraal", "proximal_lbfgs"}
    assert drawn("data_profile") == 2 * [{"agraal", "afbf"}] + 2 * [{"agraal", "afbf", "proximal_lbfgs"}]


@pytest.mark.slow
def test_every_character_compiles_without_a_package():
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not on PATH")
    text = "\n\n".join(latex_text(chr(point)) for point in [*range(0x500), *range(0x2000, 0x2300), 0x4E2D])
    Path("all.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{text}\end{{document}}", encoding="utf-8")
    done = subprocess.run(["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all.tex"], capture_output=True)
    assert done.returncode == 0, done.stdout[-500:]
