"""A file of an installed package is known by the name under which that package is imported."""

import pytest

from benchmarks.installed import package_of


@pytest.mark.parametrize(
    ("path", "name"),
    [
        ("/env/site-packages/my_lib/inner/module.py", "my_lib"),
        ("/env/dist-packages/single.py", "single"),
        ("/env/site-packages/library-1.0-py3.11.egg/library/__init__.py", "library"),
        ("/study/mine.py", ""),
    ],
)
def test_a_file_names_its_package(path, name):
    assert package_of(path) == name
