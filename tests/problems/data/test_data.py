"""Data files as people save them: the same matrix, or a message that names the cause."""

import bz2
import gzip
import lzma
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from sklearn.datasets import load_svmlight_file
from support import shared_file

from problems.data.data_file import DataFile
from problems.data.sources import find_source
from problems.data.table import read_table
from problems.linalg import dense
from splitbench import InputError, make_problem

X = [[1.5, 0, -2], [0, 0, 0], [3, 0.25, 1], [2, 1, 0]]
SIGNS = [1, -1, 1, -1]
CSV = "a,b,c,y\n1.5,0,-2,1\n0,0,0,0\n3,0.25,1,1\n2,1,0,0\n"
LIBSVM = "+1 1:1.5 3:-2\n-1\n+1 1:3 2:0.25 3:1\n-1 1:2 2:1\n"
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=300)


def read(content, **options):
    return DataFile("data", "file", "", content if isinstance(content, bytes) else content.encode(), **options).read()


FORMS = {
    "csv": CSV,
    "no header": CSV.partition("\n")[2],
    "semicolons": CSV.replace(",", ";").replace(".", ","),
    "declared separator": "sep=;\n" + CSV.replace(",", ";"),
    "quoted decimal commas": CSV.replace("1.5", '"1,5"').replace("0.25", '"0,25"'),
    "all quoted": "\n".join(",".join(f'"{cell}"' for cell in line.split(",")) for line in CSV.split()),
    "tabs": CSV.replace(",", "\t"),
    "blanks": CSV.replace(",", "   "),
    "padded": CSV.replace(",", " , "),
    "bom": CSV.encode("utf-8-sig"),
    "utf-16": CSV.replace(",", "\t").encode("utf-16"),
    "code page": CSV.replace("a,", "größe,").encode("cp1252"),
    "utf-16 without a mark": CSV.replace("a,", "‖a‖,").encode("utf-16-be"),
    "utf-32": CSV.encode("utf-32"),
    "old mac": CSV.replace("\n", "\r"),
    "title": "My data\nExported on 1 May, 2026\n\n" + CSV,
    "padded title": "My data,,,\n,,,\n" + CSV,
    "comment": "# a, b, c, d; e\n" + CSV,
    "empty rows": CSV.replace("\n", "\n\n,,,\n"),
    "trailing delimiter": CSV.replace("\n", ",\n"),
    "index column": "".join(f"{i or ''},{line}\n" for i, line in enumerate(CSV.split())),
    "numbered columns": CSV.replace("a,b,c,y", "0,1,2,3"),
    "words": CSV.replace(",1\n", ",yes\n").replace(",0\n", ",No\n"),
    "words, no header": CSV.replace(",1\n", ",yes\n").replace(",0\n", ",no\n").partition("\n")[2],
    "labels 1 and 2": CSV.replace(",1\n", ",2\n").replace(",0\n", ",1.0\n"),
    "unicode minus": CSV.replace("-", "−"),
    "libsvm": LIBSVM,
    "from zero": LIBSVM.replace("1:", "0:").replace("2:", "1:").replace("3:", "2:"),
    "unsorted": LIBSVM.replace("1:1.5 3:-2", "3:-2 1:1.5"),
    "comments": "# about\n" + LIBSVM.replace("\n", " # note\r\n"),
    **{module.__name__: module.compress(LIBSVM.encode()) for module in (gzip, bz2, lzma)},
}


@pytest.mark.parametrize("form", FORMS)
def test_the_same_problem(form):
    data = read(FORMS[form])
    assert dense(data.features).tolist() == X
    assert data.signs().tolist() == SIGNS


@pytest.mark.parametrize(
    ("content", "fragments"),
    [
        (CSV.replace("0.25", ""), ["line 4", "'b'", "missing"]),
        (CSV.replace("0.25", "NaN"), ["line 4", "missing"]),
        (CSV.replace("1.5", "red"), ["line 2", "'a'", "not a number"]),
        (CSV.replace("1.5", "red").partition("\n")[2], ["line 1", "'red'"]),
        (CSV.replace("2,1,0,0", "2,1,0,"), ["line 5", "'y'", "missing"]),
        (CSV.replace("3,0.25,1,1", "3,0.25,1"), ["line 4", "3 values"]),
        (CSV.replace("1.5", "1,5"), ["line 2", "5 values"]),
        (CSV.replace(",0\n", ",1\n"), ["'y'", "has 1"]),
        (CSV + "1,1,1,7\n", ["has 3", "row 5"]),
        ("a;y\n1,234;0\n2,500;1\n", ["line 2", "decimal"]),
        ("a;y\n1,5;0\n2.5;1\n", ["one decimal mark"]),
        (LIBSVM.replace("2:0.25", "2:0,25"), ["line 3", "2:0,25"]),
        (LIBSVM.replace("2:0.25", "1:0.25"), ["line 3", "twice"]),
        (LIBSVM.replace("+1 1:3", "1:3"), ["line 3", "label"]),
        (lzma.compress(CSV.encode())[:-9], ["cut short"]),
        (b"PK\x03\x04", ["workbook"]),
        ("", ["no data"]),
        (CSV.replace("a,", "масса,").encode("cp1251"), ["line 1", "UTF-8"]),
    ],
    ids=range(18),
)
def test_refusals(content, fragments):
    with pytest.raises(InputError) as refusal:
        read(content).signs()
    for fragment in fragments:
        assert fragment in str(refusal.value)


def test_target_and_decimal_are_config_keys(write):
    write("data.csv", "y;a\n0;1,234\n1;2,500\n")
    problem = make_problem("lad", data="data.csv", target="y", decimal="comma")
    assert problem.linear_matrix.tolist() == [[1.234, 1], [2.5, 1]]


@seeded
@given(
    arrays(float, (5, 3), elements=st.floats(-1e9, 1e9) | st.integers(-3, 3)),
    st.sampled_from([",.", ";,", ";.", "\t.", "\t,", " ."]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from(["", "title\n"]),
    st.booleans(),
)
def test_a_table_is_read_exactly_or_called_ambiguous(matrix, marks, encoding, ending, title, has_header):
    rows = [[*(repr(v).replace(".", marks[1]) for v in row), str(i % 2)] for i, row in enumerate(matrix.tolist())]
    text = title + ending.join(marks[0].join(row) for row in [list("abcy")] * has_header + rows)
    try:
        assert np.array_equal(read(text.encode(encoding)).features, matrix)
    except InputError as error:
        assert "decimal or a number of thousands" in str(error)


@seeded
@given(
    arrays(float, (4, 5), elements=st.floats(-1e9, 1e9) | st.just(0.0)), st.permutations(range(5)), st.integers(0, 1)
)
def test_libsvm_is_read_exactly(matrix, order, base):
    matrix[0, [0, -1]] = 1
    lines = [
        f"{i} " + " ".join(f"{j + base}:{row[j]!r}" for j in order if row[j]) for i, row in enumerate(matrix.tolist())
    ]
    assert np.array_equal(dense(read("\n".join(lines)).features), matrix)


@seeded
@given(st.sampled_from([CSV, LIBSVM]), st.integers(0, 50), st.integers(0, 6), st.text(',;:"#. \t\n-e1x\0', max_size=4))
def test_any_edit_gives_finite_data_or_a_refusal(text, at, cut, insert):
    try:
        assert np.isfinite(dense(read(text[:at] + insert + text[at + cut :]).features)).all()
    except InputError as error:
        assert str(error).startswith("data")


def test_a_real_file_agrees_with_scikit_learn():
    path = shared_file("svmguide3.xz")
    with lzma.open(path) as file:
        features, labels = load_svmlight_file(file)
    data = read(path.read_bytes())
    assert np.array_equal(dense(data.features), dense(features))
    assert np.array_equal(data.labels, labels)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 1:0.5 9000000000:1\n-1 1:-0.5 2:1\n", "line 1: the index 9000000000 is over the limit of"),
        ("1,4 1:0.5 2:1\n2,5 1:-0.5 2:2\n", "line 1: the row has several labels, 1,4"),
    ],
)
def test_libsvm_files_beyond_what_is_supported(write, text, message):
    with pytest.raises(InputError, match=message):
        find_source(str(write("data.svm", text)), Path.cwd()).read()


def test_composed_and_decomposed_accents_are_one_label(write):
    path = write("data.csv", "x,classe\u0301e\n1,caf\u00e9\n2,cafe\u0301\n3,th\u00e9\n")
    assert list(find_source(str(path), Path.cwd(), target="class\u00e9e").read().signs()) == [-1, -1, 1]


@pytest.mark.parametrize("decimal", [",", None])
@pytest.mark.parametrize("last", ["180,3", "-180,3", "1"])
def test_decimal_commas_between_blanks_are_three_numbers(decimal, last):
    data = read_table(f"170,5 165,2 {last}\n171,5  160,25 0\n", "t.txt", decimal=decimal)
    assert (data.features.tolist(), data.labels.size) == ([[170.5, 165.2], [171.5, 160.25]], 2)


def test_rows_whose_label_begins_with_the_mark_of_a_comment_stay():
    data = read_table("# made up\n#1,0.5,2\n#1,0.7,3\n#2,0.1,4\n#2,0.2,5\n", "t.csv", target="1")
    assert data.features[:, 1].tolist() == [2, 3, 4, 5]
