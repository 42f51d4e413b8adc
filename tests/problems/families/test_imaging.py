"""Restoring one's own photograph: its file, the blurs and noises, the measures, and the pictures of the report."""

import struct
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose
from PIL import Image
from scipy import ndimage
from skimage.metrics import peak_signal_noise_ratio, structural_similarity

import splitbench
from benchmarks.measuring.images import encoded_images
from benchmarks.reports.figures.images import image_items
from benchmarks.reports.output.drawing import draw
from benchmarks.results.loading import load_results
from problems.linalg import dense
from splitbench import InputError, LeastSquares, Minimise, make_problem, psnr, solve, ssim

RNG = np.random.default_rng(0)
COLOURED = np.kron(RNG.integers(256, size=(3, 4, 3)), np.ones((4, 4, 1))).astype(np.uint8)  # 12 × 16
GREY = COLOURED[..., 0]


def saved(array, name="me.png", **options):
    Image.fromarray(array).save(name, **options)
    return name


def pictures(name="tv_denoising", **parameters):
    problem = make_problem(name, **parameters)
    return problem.images(problem.start)


@pytest.mark.parametrize("shape", [(30, 21), (7, 7), (12, 16, 3)])
def test_psnr_and_ssim_agree_with_scikit_image(shape):
    original = RNG.random(shape)
    image = original + 0.2 * RNG.standard_normal(shape)
    channels = {"channel_axis": 2} if len(shape) == 3 else {}
    assert ssim(image, original) == pytest.approx(structural_similarity(original, image, data_range=1, **channels))
    assert psnr(image, original) == pytest.approx(peak_signal_noise_ratio(original, image, data_range=1))
    with pytest.raises(InputError, match="shape"):
        ssim(image[1:], original)


@pytest.mark.parametrize(
    ("array", "name", "expected"),
    [
        (GREY, "me.png", GREY / 255),
        (COLOURED, "me.png", COLOURED / 255),
        (COLOURED, "me.tiff", COLOURED / 255),
        (np.dstack(3 * [GREY]), "me.bmp", GREY / 255),
        (GREY.astype(np.uint16) * 257, "me.png", GREY / 255),
        (np.float32(GREY / 256), "me.tiff", GREY / 256),
        (GREY > 100, "me.png", 1.0 * (GREY > 100)),
        (np.dstack([0 * COLOURED, GREY]), "me.png", 1 - GREY / 255),
    ],
)
def test_a_file_is_read_whole_in_its_own_colours(array, name, expected):
    assert_allclose(pictures(photograph=saved(array, name))["original"], expected)


def test_a_photograph_is_turned_as_its_camera_recorded():
    exif = Image.Exif()
    exif[0x0112] = 6
    assert_allclose(pictures(photograph=saved(GREY, exif=exif))["original"], np.rot90(GREY, -1) / 255)


def test_colour_and_size_can_be_chosen_and_a_reduction_is_named():
    name = saved(COLOURED)
    grey = np.asarray(Image.fromarray(COLOURED).convert("L")) / 255
    assert_allclose(pictures(photograph=name, colour=False)["original"], grey, atol=0.003)
    assert pictures(photograph=name, size=8)["original"].shape == (6, 8, 3)
    assert "reduced from 16 × 12" in solve(make_problem("tv_denoising", photograph=name, size=8)).message
    assert pictures(photograph="Flower", size=8, colour=True)["original"].shape == (8, 8, 3)
    assert pictures(size=None)["original"].shape == (427, 640)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: None, "does not exist"),
        (Path.mkdir, "is a folder"),
        (Path.touch, "not an image"),
        (lambda path: path.write_text("x,y\n1,2\n"), "not an image"),
        (lambda path: path.write_bytes(Path(saved(COLOURED)).read_bytes()[:80]), "cannot read the image bad.png"),
        (lambda path: saved(GREY[:1], path), "each side needs at least 2"),
        (lambda path: saved(np.float32(GREY), path, format="tiff"), "must lie from 0 to 1"),
    ],
)
def test_a_bad_file_is_refused_before_anything_runs(make, cause):
    make(Path("bad.png"))
    config = {"problems": [{"name": "tv_deblurring", "photograph": "bad.png"}], "solvers": ["auto"]}
    with pytest.raises(InputError, match=cause):
        splitbench.cells(config, stop={"residual": 1e-3})


def test_a_sweep_opens_its_file_once_and_sees_when_it_has_changed():
    problem = {"name": "tv_denoising", "photograph": saved(GREY), "weight": [0.1, 0.2, 0.3]}
    config = {"problems": [problem], "solvers": ["auto"], "stop": {"residual": 1e-3}}
    with mock.patch.object(Image, "open", wraps=Image.open) as opened:
        assert len(splitbench.cells(config)) == 3
    assert opened.call_count == 1
    Path("me.png").write_text("no picture")
    with pytest.raises(InputError, match="not an image"):
        splitbench.cells(config)


def test_the_file_is_found_beside_its_config_and_known_by_its_content(write):
    config = write("study/c.yaml", "problems: [{name: tv_denoising, photograph: me.png}, tv_denoising]\nsolvers: auto")
    Path("study/china").mkdir()  # which must not hide the bundled photograph
    ids = []
    for array in (GREY, COLOURED):
        saved(array, "study/me.png")
        ids += list(splitbench.cells(config, stop={"residual": 1})["instance_id"])
    assert ids[0] != ids[2]
    assert ids[1] == ids[3]


@pytest.mark.parametrize(
    ("kernel", "blur", "expected"),
    [
        ("gaussian", 1.3, lambda x: ndimage.gaussian_filter(x, (1.3, 1.3, 0))),
        ("gaussian", 9, lambda x: ndimage.gaussian_filter(x, (9, 9, 0))),
        ("box", 3, lambda x: ndimage.uniform_filter(x, (3, 3, 1))),
        ("motion", 5, lambda x: ndimage.uniform_filter(x, (1, 5, 1))),
        ("motion", 2, lambda x: ndimage.convolve1d(x, [0.25, 0.5, 0.25], 1)),
    ],
)
def test_each_blur_is_scipys_filter_and_is_symmetric_with_norm_1(kernel, blur, expected):
    problem = make_problem("tv_deblurring", photograph=saved(COLOURED), kernel=kernel, blur=blur, noise=0)
    matrix = dense(problem.smooth.matrix)
    assert_allclose(problem.images(problem.start)["observed"], expected(COLOURED / 255), atol=1e-12)
    assert_allclose(matrix.T @ COLOURED.ravel(), 255 * problem.smooth.target, atol=1e-9)
    assert np.linalg.norm(matrix, 2) == pytest.approx(problem.smoothness)


def test_each_noise_has_its_law():
    name = saved(np.full((128, 128), 64, np.uint8))
    gaussian, poisson, impulses = (
        pictures(photograph=name, noise=0.1, noise_kind=kind)["observed"]
        for kind in ("gaussian", "poisson", "salt_and_pepper")
    )
    assert (gaussian.std(), poisson.std(), poisson.mean()) == pytest.approx((0.1, 0.05, 0.25), rel=0.03)
    assert ((impulses == 0).mean(), (impulses == 1).mean()) == pytest.approx((0.05, 0.05), rel=0.1)
    with pytest.raises(InputError, match="at most 1"):
        pictures(noise=2, noise_kind="salt_and_pepper")


@pytest.mark.parametrize("name", ["tv_denoising", "tv_deblurring"])
def test_the_objective_in_colour_and_with_the_absolute_fit(name):
    problem = make_problem(name, photograph=saved(COLOURED), weight=0.3, fit="absolute")
    x = RNG.random(COLOURED.shape)
    down, across = (np.diff(x, axis=axis, append=x.take([-1], axis)) for axis in (0, 1))
    model = ndimage.gaussian_filter(x, (1.5, 1.5, 0)) if name == "tv_deblurring" else x
    expected = abs(model - problem.images(problem.start)["observed"]).sum()
    assert problem.objective(x.ravel()) == pytest.approx(expected + 0.3 * np.sqrt((down**2 + across**2).sum(2)).sum())


def test_the_absolute_fit_removes_salt_and_pepper():
    impulses = {"photograph": saved(COLOURED), "noise_kind": "salt_and_pepper", "fit": "absolute", "weight": 0.8}
    trace = solve(make_problem("tv_denoising", **impulses), stop={"residual": 1e-3}).trace
    assert trace["metric.psnr"].iloc[-1] > trace["metric.psnr"].iloc[0] + 5


def gallery(runs):
    data = load_results(Path("out"))
    (picture,) = image_items(data, list(runs["label"]))
    return draw(picture.figure).axes


@pytest.mark.parametrize(
    "solvers", [["pd3o"], ["pd3o", "auto", {"name": "adapdm", "label": "$a very long name$ " * 6}]]
)
def test_every_solver_has_a_captioned_picture_of_the_same_size_even_if_they_agree(run, without_figures, solvers):
    problem = {"name": "tv_denoising", "photograph": saved(COLOURED), "weight": 0.01}
    runs = run({"problems": [problem], "solvers": solvers, "stop": {"residual": 1e-8}})
    panels = gallery(runs)
    assert [panel.get_title() for panel in panels[:2]] == ["original", "observed"]
    assert_allclose(panels[0].images[0].get_array(), COLOURED / 255, atol=1e-6)
    for panel, row in zip(panels[2:], runs.to_dict("records"), strict=True):
        assert panel.get_title().startswith(row["label"][:10])
        assert f"PSNR {row['metric.psnr']:.2f} dB" in panel.get_title()
    assert np.ptp([panel.get_position().size for panel in panels], axis=0).max() < 1e-9
    assert "photographs" not in splitbench.report("out").to_string() + Path("out/references.bib").read_text()


def test_a_problem_of_ones_own_shows_its_pictures(run):
    clean = GREY / 255
    shown = {"images": lambda X: {"mine": X, "clean": clean}, "metrics": lambda X: {"PSNR": psnr(X, clean)}}
    problem = Minimise(LeastSquares(None, clean + 0.1), shape=clean.shape, **shown)
    runs = run(problem, solvers=["fista"], stop={"residual": 1e-9})
    assert [panel.get_title() for panel in gallery(runs)] == ["clean", "fista\nPSNR 20.00 dB"]


RAMP = np.linspace(0, 1, 16 * 24).reshape(16, 24)
DEEP = np.round(65535 * RAMP).astype(np.uint16)


def tiff(array, **options):
    tifffile.imwrite("me.tif", array, **options)
    return "me.tif"


def twelve_bits():
    data = int("".join(f"{value:012b}" for value in DEEP.ravel() >> 4), 2).to_bytes(DEEP.size * 3 // 2, "big")
    tags = {256: 24, 257: 16, 258: 12, 259: 1, 262: 1, 273: 8, 277: 1, 278: 16, 279: len(data)}
    entries = b"".join(struct.pack("<HHII", tag, 3, 1, value) for tag, value in tags.items())
    head = b"II*\0" + struct.pack("<I", 8 + len(data))
    Path("me.tif").write_bytes(head + data + struct.pack("<H", len(tags)) + entries + bytes(4))
    return "me.tif"


def fits():
    cards = {"SIMPLE": "T", "BITPIX": 16, "NAXIS": 2, "NAXIS1": 24, "NAXIS2": 16}
    header = "".join(f"{key:8}= {value}".ljust(80) for key, value in cards.items()) + "END"
    Path("me.fits").write_bytes(header.ljust(2880).encode() + (DEEP >> 1).astype(">i2").tobytes())
    return "me.fits"


def odd_exif():
    """The resolution is text, in place of a fraction."""
    entries = struct.pack("<HHIHH", 274, 3, 1, 6, 0) + struct.pack("<HHI4s", 282, 2, 3, b"96")
    exif = b"Exif\0\0II*\0" + struct.pack("<IH", 8, 2) + entries + bytes(4)
    return saved(np.uint8(DEEP >> 8), "me.jpg", exif=exif, quality=100)


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (lambda: tiff(np.uint8(DEEP >> 8), extratags=[(274, 3, 1, 6, True)]), np.rot90(RAMP, -1)),
        (lambda: tiff(DEEP, extratags=[(274, 3, 1, 8, True)]), np.rot90(RAMP)),
        (odd_exif, np.rot90(RAMP, -1)),
        (twelve_bits, RAMP),
        (lambda: tiff(DEEP, photometric="miniswhite"), 1 - RAMP),
        (lambda: tiff(np.float32(RAMP), photometric="miniswhite"), 1 - RAMP),
        (lambda: tiff(DEEP, byteorder=">", compression="zlib"), RAMP),
        (lambda: saved(DEEP, transparency=0), np.where(DEEP, RAMP, 1)),
        (lambda: saved(DEEP, "me.pgm"), RAMP),
    ],
)
def test_a_rarer_form_gives_the_picture(make, expected):
    assert_allclose(pictures(photograph=make())["original"], expected, atol=0.01)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: tiff(np.int16(DEEP >> 1)), "signed or 32-bit"),
        (lambda: tiff(np.uint32(DEEP >> 8)), "signed or 32-bit"),
        (lambda: tiff(np.stack(3 * [DEEP]), photometric="rgb", planarconfig="separate"), "separate planes"),
        (lambda: tiff(np.float32(RAMP.round()), byteorder=">", compression="zlib"), "big-endian floats"),
        (fits, "format FITS"),
        (lambda: tiff(RAMP), "with 8 or 16 bits"),
    ],
)
def test_a_form_that_pillow_would_misread_is_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        pictures(photograph=make())


def test_twelve_bits_in_a_file_of_sixteen_are_said_to_be_dark():
    problem = make_problem("tv_denoising", photograph=saved(DEEP >> 4))
    assert "brightest pixel of me.png is 6.2% of white" in solve(problem, stop={"max_iterations": 1}).message


@pytest.mark.parametrize("measure", [psnr, ssim])
@pytest.mark.parametrize(
    "pair", [(GREY, GREY), (1.0 * GREY, 1.0 * GREY), (GREY, GREY / 255), (GREY / 255, GREY), 2 * [2 * RAMP - 1]]
)
def test_pictures_in_other_units_are_refused(measure, pair):
    with pytest.raises(InputError, match="white is 1"):
        measure(*pair)


def test_colours_first_are_refused_and_bytes_are_shown_as_they_are():
    with pytest.raises(InputError, match=r"in that order, but the shape is \(3, 12, 16\)"):
        ssim(*2 * [COLOURED.transpose(2, 0, 1) / 255])
    assert encoded_images({"a": COLOURED}) == encoded_images({"a": COLOURED / 255})
