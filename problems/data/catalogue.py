"""The data sets that have a name."""

from typing import NamedTuple


class Entry(NamedTuple):
    rows: int
    features: int
    openml_id: int | None = None
    libsvm_path: str | None = None


# The AFBF paper gives names and shapes only. The ids are inferred, so every download's shape is checked.
PUBLISHED = {
    "ozone-level-8hr": Entry(2534, 72, openml_id=1487),
    "mfeat-fourier": Entry(2000, 76, openml_id=971),
    "USPS": Entry(1424, 256, openml_id=41964),
    "isolet": Entry(600, 617, openml_id=41966),
    "semeion": Entry(319, 256, openml_id=41973),
    "Ovarian": Entry(253, 15154, openml_id=45098),
    "mushrooms": Entry(8124, 112, libsvm_path="binary/mushrooms"),
    "a5a": Entry(6414, 122, libsvm_path="binary/a5a"),
    "w8a": Entry(49749, 300, libsvm_path="binary/w8a"),
    "phishing": Entry(11055, 68, libsvm_path="binary/phishing"),
    "heart_scale": Entry(270, 13, libsvm_path="binary/heart_scale"),
    "svmguide3": Entry(1243, 21, libsvm_path="binary/svmguide3"),
    "housing_scale": Entry(506, 13, libsvm_path="regression/housing_scale"),
    "abalone": Entry(4177, 8, libsvm_path="regression/abalone"),
    "cpusmall_scale": Entry(8192, 12, libsvm_path="regression/cpusmall_scale"),
}

# SHA-256 prefixes of third-party copies whose subsets and row order are assumed, not those of OpenML.
STAND_INS = ("d37a7ed54b1c7715", "2497cb0928e0a9d6", "795e83567db372ec", "88bd362214aaaa4d", "295a938c94ca215b")

# Real data that scikit-learn ships: its loader, and the two classes kept. NAME_scale has features in [−1, 1].
_SHIPPED: dict[str, tuple[str, tuple[int, int] | None]] = {
    "breast_cancer": ("load_breast_cancer", None),
    "digits_3_8": ("load_digits", (3, 8)),
    "wine_0_1": ("load_wine", (0, 1)),
    "diabetes": ("load_diabetes", None),
}
BUNDLED = {name + suffix: recipe for name, recipe in _SHIPPED.items() for suffix in ("", "_scale")}
