"""`figures:`, `tables:` and `latex:`."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from matplotlib.text import Text

import splitbench
from benchmarks.reports.tables.citations import references
from benchmarks.study.components import declaration_of
from benchmarks.study.latex import read_caption
from splitbench import InputError

STUDY = {
    "problems": [{"name": "lasso", "m": 20, "n": [8, 12]}, {"name": "logistic", "data": "wine_0_1_scale"}],
    "solvers": [
        {"name": "adapgm", "label": "a|b $5", "latex": r"ada ($\gamma_k$) \$"},
        {"name": "proximal_gradient", "growth": [1, 2], "label": "pg", "latex": "$P^+$"},
        "tseng",
        {"name": "forward_backward", "step": 1e-9, "label": "stuck"},
    ],
    "seeds": "0-3",
    "stop": {"residual": 1e-5, "max_iterations": 1000},
}
ITEMS = {
    "figures": [{"name": "gap", "y": "gap", "solvers": ["pg", "tseng"], "instances": "lasso", "width": "8.5 cm"}],
    "tables": [{"name": "costs", "columns": ["work", "solved"], "solvers_as": "columns"}],
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    splitbench.run(STUDY, folder, quiet=True, with_report=False)
    return folder


def test_editing_the_keys_redraws_and_runs_nothing(folder, monkeypatch):
    monkeypatch.setattr("benchmarks.reports.usual_items.MAX_INSTANCES", 1)  # the usual figures only take time here
    shutil.copytree(folder, "out")
    runs = splitbench.run(STUDY | ITEMS, "out", quiet=True)
    assert runs.attrs["reused"] == len(runs)
    width = re.search(rb"MediaBox \[ 0 0 ([\d.]+)", Path("out/figures/gap.pdf").read_bytes())[1]
    assert float(width) == pytest.approx(8.5 / 2.54 * 72)
    latex = Path("out/tables/costs.tex").read_text()
    assert r"{ada ($\gamma_k$) \$}" in latex
    assert "{$P^+$ growth=2}" in latex
    assert r"a\|b \$5 Work" in Path("out/tables/costs.md").read_text()
    edited = {"tables": [{"name": "costs", "columns": "iterations"}], "figures": [{"name": "gap", "y": "metric.no"}]}
    runs = splitbench.run(STUDY | edited, "out", quiet=True)
    assert "Iterations" in Path("out/tables/costs.tex").read_text()
    assert runs.attrs["notes"] == ["`gap` was not drawn: this run has no metric.no. Its metrics: metric.nonzeros."]
    assert not Path("out/figures/gap.pdf").exists()
    assert set(re.findall(r"@\w+{(\w+)", Path("out/references.bib").read_text())) == {
        "splitbench",
        "adaptive",
        "beck",
        "tseng",
        "scikit_learn",
    }


def test_a_figure_holds_the_traces(folder):
    runs = splitbench.load_runs(folder)
    traces = splitbench.load_traces(folder)
    figure = splitbench.figure(folder, x="iteration", y="metric.nonzeros", solvers="adapgm", instances="logistic")
    ((line,),) = [panel.lines for panel in figure.axes]
    own = traces[traces["run"] == runs.query("solver == 'adapgm' and problem == 'logistic'")["run"].iloc[0]]
    assert np.array_equal(line.get_xydata(), own[["iteration", "metric.nonzeros"]])
    assert own["metric.nonzeros"].iloc[0] == 0 < own["metric.nonzeros"].iloc[-1]
    assert [text.get_text() for text in figure.legends[0].get_texts()] == [r"ada ($\gamma_k$) \$"]
    panels = splitbench.figure(folder, y="gap", scale="loglog", solvers="pg").axes
    assert [(len(p.lines), len(p.collections[0].get_paths()), p.get_xscale()) for p in panels] == 3 * [(2, 2, "log")]


def test_a_table_holds_the_means_and_bolds_the_best(folder):
    runs = splitbench.load_runs(folder)
    frame = splitbench.table(folder, columns=["work", "residual"], instances="lasso")
    own = runs.query("label == 'tseng' and `problem.n` == 8")["work"]
    row = frame.query("label == 'tseng'").iloc[0]
    assert (row["work"], row["work_std"]) == pytest.approx((own.mean(), own.std()))
    assert frame.query("label == 'stuck'")["work"].isna().all()
    assert "| stuck | max\\_iterations |" in frame.attrs["markdown"]
    assert "| tseng | **" not in frame.attrs["markdown"]
    best = frame.loc[frame["work"][:5].idxmin()]
    assert f"**{best['work']:.3g} ± " in frame.attrs["markdown"]
    wide = splitbench.table(folder, columns="work", solvers_as="columns", instances="lasso")
    assert wide["work", "tseng"].iloc[0] == row["work"]


@pytest.mark.usefixtures("without_figures")
def test_every_table_has_a_label_and_only_its_files_drop_their_notes(folder):
    shutil.copytree(folder, "out")
    splitbench.run(STUDY | {"tables": [{"name": "with_notes"}, {"name": "bare", "notes": False}]}, "out", quiet=True)
    tables = {path.stem: path.read_text() for path in Path("out/tables").glob("*.tex")}
    assert set(tables) == {"with_notes", "bare", "ranking", "summary"}
    assert all(re.search(rf"\\caption.*\n\\label{{tab:{name}}}", text) for name, text in tables.items())
    note = "Means over 4 seeds"
    assert note in tables["with_notes"]
    assert note not in tables["bare"] + Path("out/tables/bare.md").read_text()
    assert note in Path("out/report.html").read_text().partition('id="bare"')[2].partition("</section>")[0]


@pytest.mark.parametrize(("y", "scale"), [("objective", "linear"), ("residual", "semilogy")])
def test_one_wild_curve_flattens_no_other(run, y, scale):
    wild = {"name": "forward_backward", "step": 50, "outside_theory": True}
    run({"problems": [{"name": "lasso", "m": 20, "n": 8}], "solvers": ["adapgm", wild], "stop": {"max_iterations": 20}})
    (panel,) = splitbench.figure("out", y=y, scale=scale).axes
    tame, other = (line.get_ydata() for line in panel.lines)
    assert other.max() > 1e20
    assert panel.get_ylim()[0] <= tame.min() < tame.max() <= panel.get_ylim()[1] < 1e4 * tame.max()


HOSTILE = [
    r"$\input{/etc/hostname}$",
    r"$\text{\input /etc/hostname}$",
    r"$\text{\immediate\write18{id}}$",
    r"$\text{^^5cinput x}$",
    r"$\text{\csname input\endcsname}$",
    r"$\operatorname{\openout}$",
    r"$\text{\catcode`a=0}$",
    r"$\text{%}$",
    r"\input{x}",
    r"$\input$",
    r"$\include$",
    r"$a}$",
    r"$\frac{a}$",
    "$x",
    "$$x$$",
    "$" + "{" * 140 + "x" + "}" * 140 + "$",
]


@pytest.mark.parametrize("latex", HOSTILE, ids=range(len(HOSTILE)))
def test_latex_that_could_do_harm_or_not_be_set_is_refused(latex):
    with pytest.raises(InputError, match="latex: "):
        splitbench.cells(STUDY | {"solvers": [{"name": "tseng", "latex": latex}]})


@pytest.mark.parametrize("name", ["../x", "/tmp/x", "a/b", ".", "", "a b", "x}\\input{y", "x\n"])
@pytest.mark.parametrize("key", ["figures", "tables"])
def test_a_name_cannot_leave_the_folder(key, name):
    with pytest.raises(InputError, match="name"):
        splitbench.cells(STUDY | {key: [{"name": name}]})


def test_stored_text_is_checked_again(folder):
    runs = shutil.copytree(folder, Path("out")) / "runs.csv"
    for name, message in (("../../x", "file's name"), ("Ranking", "rename yours")):
        Path("out/presentation.json").write_text(json.dumps({"tables": [{"name": name}]}))
        with pytest.raises(InputError, match=message):
            splitbench.report("out")
    runs.write_text(runs.read_text().replace("$P^+$", HOSTILE[1]))
    with pytest.raises(InputError, match="input"):
        splitbench.table("out")


@pytest.mark.parametrize(
    ("items", "message"),
    [
        ({"figures": [{"name": "a", "y": "gaps"}]}, "Did you mean `gap`"),
        ({"figures": [{"name": "a", "solvers": ["tsen"]}]}, "Did you mean `tseng`"),
        ({"figures": [{"name": "a", "width": "wide"}]}, "`column`"),
        ({"tables": [{"name": "a"}, {"name": "A"}]}, "of its own"),
        ({"tables": [{"name": "a", "columns": ["message"]}]}, "no column"),
    ],
)
def test_mistakes_are_named_before_anything_runs(items, message):
    with pytest.raises(InputError, match=message):
        splitbench.cells(STUDY | items)


def test_every_declared_source_has_an_entry():
    for role, listed in (("solver", splitbench.list_solvers()), ("problem", splitbench.list_problems())):
        assert {key for name in listed["name"] for key in declaration_of(role, name).sources} <= set(references())


def test_nothing_is_bold_between_different_tolerances(run):
    solvers = ["extragradient", {"name": "tseng", "stop": {"residual": 1e-1}}]
    run({"problems": [{"name": "norm_power", "n": 3, "q": 2}], "solvers": solvers, "stop": {"residual": 1e-9}})
    rows = [line for line in splitbench.table("out").attrs["markdown"].splitlines() if line.startswith("|")]
    assert len(rows) == 4
    assert "**" not in "".join(rows)


def test_variants_cite_their_authors_and_papers_their_published_versions():
    def cited(name):
        return " ".join(references()[key] for key in declaration_of("solver", name).sources)

    for name, facts in {
        "adapgm": ["Mathematical Programming", "{2024}"],
        "vr_extragradient": ["{178}", "778--816", "{2022}"],
        "fista": ["Teboulle", "{2009}"],
        "nesterov": ["Introductory Lectures"],
        "restarted_pdhg": ["2407.16144", "Benjamin Halpern"],
        "restarted_admm": ["Stellato", "Benjamin Halpern"],
        "anderson": ["Tseng", "Donald G. Anderson"],
    }.items():
        assert [fact for fact in facts if fact not in cited(name)] == [], name
    assert "Foundations and Trends in Machine Learning},\n  volume = {11}" in references()["peyre_cuturi"]
    solvers = splitbench.list_solvers()["name"]
    assert [name for name in solvers if declaration_of("solver", name).sources == ("splitbench",)] == ["auto"]


def test_a_title_and_an_axis_may_hold_mathematics_and_prices_stay_text(folder):
    table = splitbench.table(folder, title=r"Work to $10^{-8}$ at $\gamma_k$, 5% & $5 or $6").attrs["latex"]
    assert r"\caption{Work to $10^{-8}$ at $\gamma_k$, 5\% \& \$5 or \$6}" in table
    assert read_caption(r"Work to $10^{-8}$ at $\gamma$") == "Work to 10⁻⁸ at γ"
    for text in ("$5 or $6", "$5-$10", "US$/h or A$/h", r"$\input{x}$", r"\$a$", "$$x$$", "$ x $"):
        assert read_caption(text) is text
    figure = splitbench.figure(folder, instances="logistic", ylabel=r"$\|Fx\|$ in $")
    assert r"$\|Fx\|$ in \$" in [text.get_text() for text in figure.findobj(Text) if text.get_parse_math()]
