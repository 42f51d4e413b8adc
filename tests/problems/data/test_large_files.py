"""Long files: the fast readers against the cell-by-cell ones, and the limits on size."""

import bz2
import gzip
import lzma
import pickle
import random
from pathlib import Path

import numpy as np
import pytest

from problems.data import libsvm, table
from problems.data.cells import number, numbers
from problems.data.data_file import DataFile
from problems.data.sources import find_source
from problems.linalg import dense
from splitbench import InputError

VALUES = (np.random.default_rng(0).standard_normal((300, 3)) * [1, 100, 1e5]).round(2)
SWAP = str.maketrans(",.", ".,")


def written(spell=str, delimiter=",", header="a b c y", labels="01", before="", after=""):
    rows = [[*map(spell, row), labels[i % 2]] for i, row in enumerate(VALUES.tolist())]
    lines = [before.format(i) + delimiter.join(row) + after for i, row in enumerate(rows)]
    return "\n".join([header.replace(" ", delimiter), *lines]) + "\n"


FORMS = {
    "plain": written(),
    "no header": written(header=""),
    "numbered columns": written(header="0 1 2 3"),
    "numbered rows": written(header=" a b c y", before="{},"),
    "words": written(labels=["Yes", '"no, never"']),
    "quoted": written('"{}"'.format),
    "quoted commas": written(lambda v: f'"{v}"'.translate(SWAP)),
    "semicolons": written(lambda v: str(v).translate(SWAP), ";"),
    "groups": written("{:,.2f}".format, "\t"),
    "quoted groups": written('"{:,.2f}"'.format),
    "groups and commas": written(lambda v: f"{v:,.2f}".translate(SWAP), ";"),
    "groups by blanks": written(lambda v: f"{v:,.2f}".replace(",", "\u202f"), "|"),
    "typeset minus": written(lambda v: str(v).replace("-", "−")),
    "exponents": written("{:.16e}".format),
    "blanks": written(delimiter="   ", before="  ", after=" "),
    "padded": written(delimiter=" , "),
    "empty columns": written(header=" a b c y  ", before=",", after=",,") + ",,,,,,\n" * 3,
    "empty rows and columns": written(header=" a b c y  ", before=",", after=",,\n,,,,,,\n"),
    "comments": written(after="\n# checked"),
    "libsvm": "".join(f"{i % 2} qid:1 3:{c} 1:{a} 2:{b} # row\n" for i, (a, b, c) in enumerate(VALUES.tolist())),
}


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(libsvm, "BLOCK_SIZE", 400)


def outcome(text):
    try:
        data = DataFile("data", "file", "", text.encode()).read()
    except InputError as error:
        return str(error)
    return dense(data.features).tolist(), data.labels.tolist()


@pytest.mark.parametrize("form", FORMS)
def test_every_form_is_read_exactly_by_the_fast_reader(monkeypatch, form):
    module, name = (libsvm, "_at_once") if form == "libsvm" else (table, "parse_with_pandas")
    fast = getattr(module, name)
    parts = []
    monkeypatch.setattr(module, name, lambda *given: parts.append(fast(*given)) or parts[-1])
    features, labels = outcome(FORMS[form])
    assert features == VALUES.tolist()
    assert labels == (["yes", "no, never"] if form == "words" else [0, 1]) * 150
    assert len(parts) > 5 if form == "libsvm" else len(parts) == 1
    assert all(parts) == (form != "empty rows and columns")


EDITS = [
    *",;:|#. \t\n-e1x",
    "",
    "nan",
    "inf",
    "True",
    "1e999",
    "1,234",
    "0,5",
    "\t0,125",
    ",000",
    "1_0",
    "٣",
    "\xa0",
    "9" * 25,
    '"1"',
]


@pytest.mark.parametrize("form", [*FORMS, "integers", "integers and semicolons"])
def test_an_edit_in_the_middle_gets_the_result_or_the_message_of_a_file_read_whole(monkeypatch, form):
    rng = random.Random(0)
    refusals = 0
    text = FORMS.get(form) or written("{:.0f}".format, ";" if "semicolons" in form else ",")
    for edit in EDITS:
        at = rng.randrange(len(text) // 3, 2 * len(text) // 3)
        edited = text[:at] + edit + text[at + rng.choice([0, 0, 1, 4]) :]
        found = outcome(edited)
        with monkeypatch.context() as whole:
            whole.setattr(table, "parse_with_pandas", lambda rows, sample, layout: None)
            whole.setattr(libsvm, "_at_once", lambda block: None)
            assert found == outcome(edited), edited[at - 30 : at + 30]
        refusals += isinstance(found, str)
    assert 0 < refusals < len(EDITS)


def test_a_first_label_that_recurs_only_in_the_middle_makes_no_header():
    lines = written(header="0 1 2 rare", labels=["usual"] * 2).split("\n")
    lines[0] = "5,6,7,rare"
    lines[150] = "1,1,1,RARE"
    assert outcome("\n".join(lines))[1].count("rare") == 2
    lines = written(header="0 1 2 3").split("\n")
    lines[150] = "1,1,1,3"
    assert outcome("\n".join(lines))[0][0] == [0, 1, 2]


@pytest.mark.parametrize("decimal", ".,")
def test_many_cells_are_read_as_each_would_be(decimal):
    rng = random.Random(0)
    for _ in range(5000):
        cell = "".join(rng.choices([*"0019.,-−e ", "000", "120"], k=rng.randint(1, 6))).strip()
        found = numbers(["1", cell], decimal)
        assert (None if found is None else found[1]) == number(cell, decimal), cell


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_a_file_that_expands_beyond_the_limit_is_refused(monkeypatch, tmp_path, pack):
    (tmp_path / "big").write_bytes(pack(b"1,0\n2,1\n" * 2**17 + b"3,0\n"))
    monkeypatch.setenv("SPLITBENCH_MAX_FILE_MB", "1")
    with pytest.raises(InputError, match=r"big is over the limit of 1 MB.*SPLITBENCH_MAX_FILE_MB"):
        find_source("big", tmp_path)
    monkeypatch.setenv("SPLITBENCH_MAX_FILE_MB", "2")
    assert find_source("big", tmp_path).origin == "file"


def test_a_worker_parses_nothing_and_no_problem_changes_the_data_of_the_next(monkeypatch):
    sent = pickle.dumps(find_source("wine_0_1", Path.cwd()))
    monkeypatch.delattr("problems.data.table.read_table")
    source = pickle.loads(sent)
    source.read().features[:] = 0
    assert source.read().features[0, 0] == 14.23
