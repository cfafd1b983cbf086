"""piola-plot on history files with known signals."""

import numpy as np
import pytest
from PIL import Image

from piola_plot.command import main
from piola_plot.curves import table
from piola_plot.results import read_history
from support.program import plot

HEADER = 'step,time,dt,newton_its,linear_its,wall_seconds,energy,tip_dy,"a,$b^$_p"\n'


def write_run(folder, offset=0.0, dt=0.01):
    folder.mkdir()
    times = np.arange(0, 3 + dt / 2, dt)
    rows = [
        [round(t / dt), t, dt * (t > 0), 2, 7, 0.1, t + offset, 1.5 + 34 * np.sin(4 * np.pi * t), np.nan] for t in times
    ]
    (folder / "history.csv").write_text(HEADER + "".join(",".join(map(str, row)) + "\n" for row in rows))
    return folder


def table_rows(text, column):
    return [line.split() for line in text.splitlines() if line.startswith(column + " ")]


def test_the_program_prints_the_oscillation_and_draws_the_history(tmp_path):
    run = write_run(tmp_path / "my run")
    [row] = table_rows(plot(run, "--width", 600), "tip_dy")
    assert [float(word) for word in row[2:5]] == pytest.approx([1.5, 34, 2], abs=1e-3)
    assert Image.open(run / "history.png").width == 600
    assert {file.name for file in run.iterdir()} == {"history.csv", "history.png"}


def test_compares_runs_with_other_steps(tmp_path, capsys):
    runs = [write_run(tmp_path / "a"), write_run(tmp_path / "b", offset=0.25, dt=0.02)]
    assert main([*map(str, runs), "--columns", "ENERGY,tip_*", "--to", "2", "-o", str(tmp_path / "both.svg")]) == 0
    text = capsys.readouterr().out
    assert [float(table_rows(text, "energy")[1][place]) for place in (2, -1)] == [2.25, 0.25]
    assert float(table_rows(text, "tip_dy")[1][-1]) < 1e-12


def test_the_table_gives_the_damping_and_tells_of_gaps():
    time = np.linspace(0, 10, 1001)
    wave = np.sin(2 * np.pi * time)
    columns = {"ring": 2 + np.exp(-0.2 * time) * wave, "hidden": np.where(wave < 0.5, wave, np.nan), "lasting": wave}
    text = table({"run": {"time": time, **columns}}, list(columns))
    [ring], [hidden], [lasting] = (table_rows(text, name) for name in columns)
    expected = [2, np.exp(-2), 1, 0.2 / np.hypot(0.2, 2 * np.pi)]
    assert [float(ring[place]) for place in (2, 3, 4, 6)] == pytest.approx(expected, rel=1e-3)
    assert hidden[2:] == ["-"] * 5 and "hidden has gaps" in text
    assert lasting[3] == "1" and lasting[6] == "-"


def test_leaves_out_a_row_that_is_still_being_written(tmp_path):
    run = write_run(tmp_path / "run")
    with (run / "history.csv").open("a") as file:
        file.write("301,3.0")
    assert read_history(run)["step"][-1] == 300


def test_following_waits_for_the_run_and_draws_again(tmp_path, monkeypatch):
    run = tmp_path / "run"

    def pause(seconds):
        if run.exists():
            raise KeyboardInterrupt
        write_run(run)

    monkeypatch.setattr("piola_plot.command.sleep", pause)
    assert main([str(run), "--follow", "5", "--columns", "energy"]) == 0
    assert (run / "history.png").exists()


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("absent", 2, "there is no absent/history.csv"),
        ("run --columns tip_y", 2, "Did you mean tip_dy?"),
        ("run --from 4", 2, "goes from t = 0 to 3"),
        ("run --to -1e-3", 2, "goes from t = 0 to 3"),
        ("run --field velocity", 2, "-output_interval"),
        ("run --animate", 2, "--animate needs --field"),
        ("run -o chart.doc", 2, "must end in one of .png"),
        ("run --field velocity --range 1 0", 2, "lower end first"),
        ("run -o absent/chart.png", 4, "could not write absent/chart.png"),
        ("damaged", 2, "history.csv:2: this is not a row of 9 numbers"),
    ],
)
def test_refuses_in_words(tmp_path, monkeypatch, capsys, words, status, message):
    monkeypatch.chdir(tmp_path)
    write_run(tmp_path / "run")
    (write_run(tmp_path / "damaged") / "history.csv").write_text(HEADER + "0\n")
    with pytest.raises(SystemExit) as stop:
        raise SystemExit(main(words.split()))
    assert stop.value.code == status
    assert message in capsys.readouterr().err
