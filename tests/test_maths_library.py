"""A run's bytes owe nothing to the system's maths library, which rounds differently from one machine to the next."""

import os
import subprocess

import bags
import pytest

# The progress bar calls `pow`, SQLite's text search `log`, and Clarabel `exp` for cones that we do not use.
# SGP4 calls the others and `pow` as a scenario is read, and its result is rounded.
IMPORTED = {"exp", "log", "pow", "sin", "cos", "sincos", "atan2"}


def output_of(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def dynamic_symbols(path, kind):
    return set(output_of("nm", "--dynamic", "--just-symbols", "--without-symbol-versions", kind, path).split())


def test_the_command_imports_no_further_maths_function():
    library = output_of("cc", "-print-file-name=libm.so.6").strip()
    maths = dynamic_symbols(library, "--defined-only")
    assert {"sin", "exp"} <= maths
    assert dynamic_symbols(os.environ["ASTROBED"], "--undefined-only") & maths <= IMPORTED


@pytest.fixture
def broken_library(tmp_path):
    """A library to preload, in which each imported function gives NaN."""
    source, library = tmp_path / "broken.c", tmp_path / "broken.so"
    source.write_text("".join(f'double {name}(void) {{ return __builtin_nan(""); }}\n' for name in IMPORTED))
    output_of("cc", "-shared", "-fPIC", "-fno-builtin", "-o", library, source)
    return library


@pytest.mark.parametrize("run", ["servicer", "table_square --set components.controller.law=mpc"])
def test_a_run_keeps_its_bytes_when_the_imported_functions_are_broken(astrobed, broken_library, tmp_path, run):
    for name, preloaded in {"sound": "", "broken": str(broken_library)}.items():
        result = astrobed("sim", *run.split(), "--out", tmp_path / name, env=os.environ | {"LD_PRELOAD": preloaded})
        assert result.returncode == 0, result.stdout + result.stderr
        assert "LD_PRELOAD" not in result.stderr
    bags.assert_same_bytes(tmp_path / "sound", tmp_path / "broken")
