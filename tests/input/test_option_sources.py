"""Options from the environment and from PETSc's own files pass the same checks as any others."""

import pytest

CASE = "-mesh square.geo -fluid_regions all -fluid_density 1 -fluid_viscosity 1 -ts_dt 0.1 -ts_max_steps 1"
SOURCES = ["home/.petscrc", ".petscrc", "petscrc", "PETSC_OPTIONS", "PETSC_OPTIONS_YAML"]


@pytest.fixture
def give(tmp_path, monkeypatch):
    """`give(source, name=value, ...)` puts options in a source."""
    (tmp_path / "home").mkdir()
    monkeypatch.setenv("HOME", str(tmp_path / "home"))

    def put(source, **options):
        text = "".join(("{}: {}\n" if "YAML" in source else "-{} {}\n").format(*option) for option in options.items())
        if source.startswith("PETSC"):
            monkeypatch.setenv(source, text)
        else:
            (tmp_path / source).write_text(text)

    return put


@pytest.mark.parametrize("source", SOURCES)
def test_a_refusal_names_the_source(piola, give, source):
    give(source, ts_type="cn")
    assert f"{source}:1: -ts_type cn" in piola(CASE, status=2).stderr


def test_later_sources_win_and_all_are_recorded(piola, give):
    names = ["snes_max_it", "ksp_max_it", "snes_max_funcs", "output_interval", "checkpoint_interval", "ts_max_reject"]
    for number, source in enumerate(SOURCES):
        give(source, **dict.fromkeys(names[number:], 50 + number))
    run = piola(CASE, "-options_string_yaml 'ts: {max_reject: 55}' -snes_view")
    assert "maximum iterations=50, maximum function evaluations=52" in run.stdout
    recorded = (run.directory / "run.opts").read_text().splitlines()
    assert {f"-{name} {50 + number}" for number, name in enumerate(names)} <= set(recorded)


def test_petsc_itself_reads_none_of_them(piola, give):
    give(".petscrc", ksp_type="guesswork")
    give("PETSC_OPTIONS", snes_type="guesswork")
    run = piola(CASE, "-skip_petscrc -snes_type newtonls")
    assert "guesswork" not in (run.directory / "run.opts").read_text() and run.stderr == ""
