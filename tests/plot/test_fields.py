"""piola-plot's pictures of fields in closed form."""

import re
import shutil

import h5py
import numpy as np
import pytest
from matplotlib import colormaps
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from piola_plot.command import main
from piola_plot.pictures import SOLID_SHADE, Style, figures
from piola_plot.results import coinciding, find_series
from support.scripted import scripted_results


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    return {dim: scripted_results(tmp_path_factory.mktemp("run"), dim, 2) for dim in (2, 3)}


def colour_at(run, place, style):
    """In the picture of t = 2."""
    figure = next(figures({"": find_series(run, style.field)}, np.array([2.0]), style))
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    column, row = figure.axes[0].transData.transform(place)
    return np.asarray(canvas.buffer_rgba())[-1 - int(row), int(column), :3] / 255


@pytest.mark.parametrize(
    ("dim", "field", "settings", "place", "value"),
    [
        (2, "pressure", {}, (0.3, 0.6), 1.5),
        (2, "vorticity", {}, (0.3, 0.9), 1.2),
        (2, "velocity", {}, (1.2, 1.2), np.hypot(1.44, 3.6)),
        (2, "displacement_x", {"warp": 0}, (0.9, 0.8), 0.36),
        (2, "wall_shear_y", {}, (0.5, 0.4), 1),
        (3, "pressure", {}, (0.3, 0.6), 1.5),
        (3, "velocity_x", {"plane": (0, 0.3)}, (0.9, 0.2), 0.81),
        (3, "tawss", {}, (0.5, 0.5), 0.5),
    ],
)
def test_a_point_has_the_colour_of_its_value(runs, dim, field, settings, place, value):
    style = Style(field, 5, limits=(value - 0.3, value + 0.7), **settings)
    assert colour_at(runs[dim], place, style) == pytest.approx(colormaps["viridis"](0.3)[:3], abs=0.03)


def test_the_solid_is_grey_in_a_field_of_the_fluid(runs):
    assert colour_at(runs[2], (1.3, 1.3), Style("pressure", 5)) == pytest.approx(float(SOLID_SHADE), abs=0.01)


def test_an_animation_has_the_frames_asked_for(runs):
    assert main([str(runs[2]), str(runs[3]), *"--field velocity --animate --from 0.5 --width 300".split()]) == 0
    assert Image.open(runs[2] / "velocity.gif").n_frames == 2


@pytest.mark.parametrize(
    ("dim", "words", "message"),
    [
        (2, "--field presure", "Did you mean pressure?"),
        (2, "--field pressure --slice z=0", "this one is in 2D"),
        (3, "--field pressure --slice z=2", "--slice from 0 to 1"),
        (3, "--field von_mises --slice x=0.1", "no cell in view has von_mises"),
    ],
)
def test_refuses_in_words(runs, capsys, dim, words, message):
    assert main([str(runs[dim]), *words.split()]) == 2
    assert message in capsys.readouterr().err


def test_frames_in_single_precision_and_without_a_displacement_are_drawn(runs, tmp_path, capsys):
    run = shutil.copytree(runs[2], tmp_path / "run")
    for path in run.glob("frames/*.h5"):
        with h5py.File(path, "r+") as frame:
            del frame["displacement"]
            for name in ("points", "pressure"):
                frame[name] = frame.pop(name)[:].astype(np.float32)
    index = run / "solution.xdmf"
    index.write_text(re.sub(r'<Attribute Name="displacement".*?</Attribute>', "", index.read_text(), flags=re.S))
    style = Style("pressure", 5, limits=(1.2, 2.2))
    assert colour_at(run, (0.3, 0.6), style) == pytest.approx(colormaps["viridis"](0.3)[:3], abs=0.03)
    assert main([str(run), "--field", "pressure", "--warp", "3"]) == 2
    assert "-output_fields" in capsys.readouterr().err


def test_rounding_parts_no_points_that_coincide():
    random = np.random.default_rng(0)
    points = np.tile(random.uniform(size=(2000, 3)), (2, 1)) + random.uniform(-2e-7, 2e-7, (4000, 3))
    first, second = coinciding(points).reshape(2, -1)
    assert np.array_equal(first, second) and len(set(first)) == 2000


def test_a_lost_frame_spoils_only_the_pictures_that_need_it(runs, tmp_path, capsys):
    run = shutil.copytree(runs[2], tmp_path / "run", ignore=shutil.ignore_patterns("*.gif", "000000.h5"))
    assert main([str(run), "--field", "velocity", "--width", "200"]) == 0
    assert main([str(run), "--field", "velocity", "--animate"]) == 2
    assert "000000.h5 is missing or damaged" in capsys.readouterr().err
    assert not list(run.glob("*.gif"))
