"""The data sets that have a name."""

from typing import NamedTuple


class Entry(NamedTuple):
    rows: int
    features: int
    openml_id: int | None = None
    libsvm_path: str | None = None


class Copy(NamedTuple):
    """A file on GitHub, pinned by its commit and its checksum."""

    repository: str
    commit: str
    path: str
    sha256: str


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

_OPT_METHODS = "konstmish/opt_methods", "8a3ae3ab666d916abaa5a61132fb60bb2a059088"
_ADAPTIVE = "pylat/adaptive-proximal-algorithms", "5229736898d09f99d26c53fab3245959547da3e1"
# Byte-for-byte copies of the LIBSVM sets, for when their publisher cannot be reached.
COPIES = {
    "mushrooms": Copy(
        *_OPT_METHODS,
        "optmethods/datasets/mushrooms",
        "f39a4eb628dc61a7d43760815b061c9e497aa728ce1ad8bde57a09ef6043b538",
    ),
    "a5a": Copy(
        *_OPT_METHODS, "optmethods/datasets/a5a", "5cb3a6603de0a0eb43afcdd45b1820c71ee7f20da1c09f054696bb71cbc45ad8"
    ),
    "w8a": Copy(
        *_OPT_METHODS, "optmethods/datasets/w8a", "6a9fa8fd5f524303240a5db07d4b3d4a51e8b7b4b20a914105d8e3e8c81640f2"
    ),
    "phishing": Copy(
        "aquemy/HCBR",
        "bc61cf0ca0629119c8d29b146890873f92a46835",
        "data/phishing.txt",
        "0b0ca40e17bc95e909bfa587c408bf69904571ace01dea26e34cafc464f2da93",
    ),
    "heart_scale": Copy(
        "cjlin1/libsvm",
        "6b907139084abf2da4d6d3cb10dc3b7eaffa2fbb",
        "heart_scale",
        "5defa0a4c4c5bdaf3f55ae3828310252e8565c13ee37ce279e0b86d82e7f4ce9",
    ),
    "svmguide3": Copy(
        "andybaoxv/copula",
        "ebc09c65f3903ebd9480c62b9771598e187212fc",
        "data/svmguide3",
        "e46b0f7da5f5f9dfd640a9a738d0006fcd1e0b87eae8e055c124a240f3aa3a4c",
    ),
    "housing_scale": Copy(
        *_ADAPTIVE, "datasets/housing_scale", "bbacd2f526a038499717d5dc4b8895e6baf1e2351895b9360a84bcb31e104476"
    ),
    "abalone": Copy(*_ADAPTIVE, "datasets/abalone", "b4b37cab1676dc8a782a9bbbcb620ec3b48b3f651ecfaba24ff53a55ec357523"),
    "cpusmall_scale": Copy(
        *_ADAPTIVE, "datasets/cpusmall_scale", "6ac0a79423de80705e0f6709eae7865bf89f792ae4f9d29d476e44b47c315404"
    ),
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
