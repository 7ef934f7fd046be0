import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import geomgen
from geomgen import Coupling, cache
from geomgen.analysis.material import Material
from geomgen.cache import digest, remembered
from geomgen.mechanisms.coupling import design, optimum
from geomgen.sizing import front

CROWNED = {"module": 2, "teeth": 30, "face_width": 16, "torque": 800, "crown": "optimal"}
RESULT = {"drop": [0.1 + 0.2, 1e-300, float("inf")], "name": "Ø"}


@pytest.fixture(autouse=True)
def place(tmp_path, monkeypatch):
    monkeypatch.setenv("GEOMGEN_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(geomgen, "_IMPORTED", math.inf)  # a developer may be editing the source meanwhile
    return tmp_path / "cache"


def was_worked_out(inputs=1):
    calls = []
    assert remembered("test", inputs, lambda: calls.append(1) or RESULT) == RESULT
    return bool(calls)


def test_a_result_is_worked_out_once_for_each_input():
    assert [was_worked_out(inputs) for inputs in (1, 1, 2, 1)] == [True, False, True, False]


def test_values_that_differ_have_different_keys():
    values = [
        None,
        0,
        0.0,
        False,
        "0",
        "",
        (),
        [()],
        [[0], 0],
        [[0, 0]],
        ["a\0", "b"],
        ["a", "\0b"],
        {"a": 1},
        {"b": 1},
    ]
    values += [1.0, np.nextafter(1, 2), np.zeros(4), np.zeros((2, 2)), np.zeros(4, int), Material(), Material(2e5)]
    assert len(set(map(digest, values))) == len(values)
    with pytest.raises(TypeError):
        digest(lambda z: z)


DAMAGE = {
    "empty": lambda data: b"",
    "truncated": lambda data: data[:-9],
    "one digit changed": lambda data: data.replace(b"0.3", b"0.4"),
    "zeroed": lambda data: bytes(len(data)),
    "foreign": lambda data: b"\xff\xfe\n[1]",
    "huge": lambda data: data + b" " * 3_000_000,
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_entry_is_worked_out_and_mended(place, damage):
    was_worked_out()
    (entry,) = place.iterdir()
    entry.write_bytes(DAMAGE[damage](entry.read_bytes()))
    assert [was_worked_out(), was_worked_out()] == [True, False]


def test_an_entry_under_anothers_name_is_not_believed(place):
    was_worked_out()
    (entry,) = place.iterdir()
    remembered("other", 1, lambda: "wrong")
    (other,) = set(place.iterdir()) - {entry}
    other.replace(entry)
    assert was_worked_out()


@pytest.mark.parametrize("fault", ["a file for the folder", "a folder for the entry", "a full disk"])
def test_a_cache_that_cannot_be_written_changes_nothing(place, fault, monkeypatch):
    if fault == "a file for the folder":
        place.write_text("mine")
    elif fault == "a folder for the entry":
        cache._entry("test", 1).mkdir(parents=True)
    else:
        monkeypatch.setattr(os, "fdopen", lambda handle, mode: os.close(handle) or Path("/dev/full").open(mode))  # noqa: SIM115
    assert [was_worked_out(), was_worked_out()] == [True, True]
    assert not [path for path in place.glob("*") if path.is_file()]


@pytest.mark.parametrize("bound", [{"_MOST_ENTRIES": 3}, {"_MOST_BYTES": 450}])
def test_the_entries_used_longest_ago_go_first_and_the_users_files_stay(place, bound, monkeypatch):
    monkeypatch.setattr(cache, *bound.popitem())
    place.mkdir()
    (place / "notes.txt").write_text("mine" * 1000)
    for age in range(3):
        was_worked_out(age)
        os.utime(cache._entry("test", age), (age, age))
    assert [was_worked_out(inputs) for inputs in (0, 3, 0, 2, 3, 1)] == [False, True, False, False, False, True]
    assert len(list(place.iterdir())) == 4
    assert (place / "notes.txt").exists()


def test_the_variable_moves_it_or_turns_it_off(place, monkeypatch):
    monkeypatch.chdir(place.parent)
    monkeypatch.setenv("GEOMGEN_CACHE", "Off")
    assert [was_worked_out(), was_worked_out(), list(place.parent.iterdir())] == [True, True, []]
    monkeypatch.delenv("GEOMGEN_CACHE")
    assert cache.folder().is_absolute()
    assert "geomgen" in cache.folder().parts


def test_processes_that_read_write_and_trim_at_once_all_get_right_results():
    program = """
from geomgen import cache
cache._MOST_ENTRIES, cache._source_was_edited = 4, lambda: False
for step in range(300):
    assert cache.remembered("test", step % 7, lambda: [step % 7] * 5000) == [step % 7] * 5000
"""
    processes = [subprocess.Popen([sys.executable, "-c", program]) for _ in range(3)]
    assert [process.wait() for process in processes] == [0, 0, 0]


def test_a_changed_source_misses_under_the_same_version_number(tmp_path):
    package = tmp_path / "geomgen"
    package.mkdir()
    for path in Path(geomgen.__file__).parent.glob("*.py*"):
        shutil.copy(path, package)
    (solver := package / "solver.py").write_text("RESULT = 1")

    def result(meanwhile=""):
        program = (
            f"from geomgen import cache, solver\n{meanwhile}\nprint(cache.remembered('', 0, lambda: solver.RESULT))"
        )
        return int(subprocess.check_output([sys.executable, "-B", "-c", program], cwd=tmp_path))

    assert (result(), result("solver.RESULT = 9")) == (1, 1)
    # A process that still runs the old code must not file its result under the new, even if that has an old date.
    upgrade = f"open({str(solver)!r}, 'w').write('RESULT = 2'); os.utime({str(solver)!r}, (0, 0))"
    assert result(f"import os, time; time.sleep(0.05); {upgrade}") == 1
    assert result() == 2


@pytest.fixture
def searches(monkeypatch):
    """Each search for a crown is listed. It is cut short, which is quick and gives a warning."""
    made, run = [], optimum._Search.run
    monkeypatch.setattr(optimum, "_MOST_STEPS", 1)
    monkeypatch.setattr(optimum._Search, "run", lambda search: made.append(search) or run(search))
    monkeypatch.setattr(design, "_best_crown", design._best_crown.__wrapped__)
    return made


def test_the_optimal_crown_comes_from_the_cache_with_the_same_report_and_warnings(searches, monkeypatch):
    first = Coupling(**CROWNED).build().report
    monkeypatch.setattr(optimum, "over_range", None)  # nor are the crowns compared again
    assert Coupling(**CROWNED).build().report.to_json() == first.to_json()
    assert len(searches) == 1
    assert "optimal_crown" in [check.name for check in first.warnings]


def test_the_crown_is_searched_for_again_only_if_what_it_depends_on_changes(searches):
    Coupling(**CROWNED).build()
    Coupling(**CROWNED, speed=900, friction=0.2, backlash=0.3, rotation=5, material="42CrMo4").build()
    assert len(searches) == 1
    changes = [{"torque": 801}, {"bore": 20}, {"elastic_modulus": 190_000}, {"pair_compliance": 3e-5}, {"shift": 0.1}]
    for count, change in enumerate(changes, start=2):
        Coupling(**CROWNED | change).build()
        assert len(searches) == count, change


def test_offers_come_from_the_cache_with_the_same_designs_and_files(tmp_path, monkeypatch):
    def offered(**changes):
        (offer,) = geomgen.select("coupling", **{"torque": 500, "bore": "40 H7", "rows": 1} | changes)
        offer.save(tmp_path / "offer.toml", overwrite=True)
        return offer.design, offer.figures, (tmp_path / "offer.toml").read_text()

    first = offered()
    monkeypatch.setattr(front, "Search", None)
    assert offered() == first
    with pytest.raises(TypeError):  # another fit is another duty, which would need a search
        offered(bore="40 H6")


DUTIES = {
    "coupling": {"torque": 500},
    "roller-screw": {"force": 20000, "lead": 10, "stroke": 300},
    **{kind: {"ratio": 5, "torque": 50, "speed": 1450} for kind in ("gear-pair", "planetary", "train")},
}


@pytest.mark.parametrize("kind", front.SIZED_KINDS)
def test_equal_duties_share_one_search(kind, monkeypatch):
    searched = []
    monkeypatch.setattr(front, "_rows", lambda duty: searched.append(duty) or [])
    for _ in range(2):
        geomgen.select(kind, **DUTIES[kind])
    assert len(searched) == 1
