"""What --out does to a folder."""

import subprocess
import sys

import pytest

from fepipe import examples

BETA = ("beta", "--resistance=490MPa", "--resistance-std=49MPa", "--load=268MPa", "--load-std=19MPa")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def script(prelude, *arguments):
    code = f"{prelude}\nfrom fepipe.cli import main\nmain()"
    return subprocess.run([sys.executable, "-B", "-c", code, *arguments], capture_output=True, text=True)


def test_the_users_other_files_stay(cli, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    assert [cli(*BETA, "--out", ".").status for _ in range(2)] == [0, 0]
    assert (tmp_path / "notes.txt").read_text() == "mine" and (tmp_path / "report.html").exists()


@pytest.mark.parametrize("name", ["report.html", "section.png"])
def test_a_users_file_of_a_results_name_is_not_replaced(cli, tmp_path, name):
    (tmp_path / name).write_text("mine")
    outcome = cli("solve", "poltava", "--out", ".")
    assert outcome.status == 2 and name in outcome.err
    assert [path.name for path in tmp_path.iterdir()] == [name] and (tmp_path / name).read_text() == "mine"


def test_an_input_is_never_replaced(cli, tmp_path):
    cli("simulate", "poltava", "--samples", 20, "--out", "a")
    before = contents(tmp_path / "a")
    outcome = cli("simulate", "poltava", "--inputs", "a/samples.csv", "--out", "a")
    assert outcome.status == 2 and "is an input" in outcome.err and contents(tmp_path / "a") == before


@pytest.mark.skipif(sys.platform == "win32", reason="It needs POSIX limits and signals.")
def test_a_full_disk_or_a_kill_leaves_the_earlier_results_whole(cli, tmp_path):
    cli("solve", "poltava", "--out", "a")
    before, other = contents(tmp_path / "a"), ("solve", "poltava", "--set", "pipe.wall=12 mm", "--out", "a")
    full = script("import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))", *other)
    assert full.returncode == 2 and "Cannot write to a" in full.stderr and "Traceback" not in full.stderr
    killed = script(
        "import os, fepipe.io.outputs as o; o.write_vtu = lambda *_: os.kill(os.getpid(), 9)", *other
    )
    assert killed.returncode == -9
    assert contents(tmp_path / "a") == before


def test_a_failed_run_leaves_no_folder(cli, tmp_path):
    outcome = cli("run", "poltava", "--set", "operation.temperature=5000 degC", "--json")
    assert outcome.status == 3 and '"stage": "operation"' in outcome.out
    assert not list(tmp_path.iterdir())


def test_an_example_does_not_replace_an_edited_copy(cli, tmp_path):
    assert cli("example", "poltava").status == 0
    assert (tmp_path / "poltava.toml").read_bytes() == examples.path_of("poltava").read_bytes()
    (tmp_path / "poltava.toml").write_text("mine")
    assert cli("example", "poltava").status == 2 and (tmp_path / "poltava.toml").read_text() == "mine"
