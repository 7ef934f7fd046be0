"""The real command, with requests to the server that it starts."""

import json
import os
import shutil
import signal
import socket
import threading
import time

import psutil
import pytest
from typer.testing import CliRunner

from geomgen.cli import app
from geomgen.editor.guard import MOST_BYTES
from tests.editor.serving import ROOT, Served

GEAR = '# A spur gear.\nkind = "gear"\nmodule = 2\nteeth = 20\nface_width = 10\n'
COUPLING = 'kind = "coupling"\nmodule = 3\nteeth = 30\nface_width = 20\nmisalignment = 0.5\n'
CROWN = "x,drop\n-10,0.1\n-5,0.025\n0,0\n5,0.025\n10,0.1\n"
SLOW = COUPLING.replace("30", "120") + 'crown = "optimal"\ntorque = 20000\n'
ROUTES = {"": None, "state": None, "form": None, "file": None, "save": {"name": "new.toml"}, "act": {"action": "undo"}}


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    (folder := tmp_path_factory.mktemp("editor") / "designs").mkdir()
    with Served(folder) as served:
        yield served


@pytest.fixture
def served(running):
    """The module's server, with a new gear that is saved as gear.toml."""
    for entry in running.folder.iterdir():
        shutil.rmtree(entry) if entry.is_dir() else entry.unlink()
    running.ask("start", kind="gear", text=GEAR)
    running.ask("save", name="gear.toml")
    running.settled()
    return running


def headline(served, state):
    return json.dumps(served.instalment(state))


def solver_of(served):
    (child,) = psutil.Process(served.process.pid).children()
    return child


def test_it_listens_on_loopback_alone(served):
    server = psutil.Process(served.process.pid)
    sockets = [each for process in (server, *server.children()) for each in process.net_connections()]
    assert [tuple(each.laddr) for each in sockets if each.status == "LISTEN"] == [("127.0.0.1", served.port)]


@pytest.mark.parametrize("route", ROUTES)
def test_a_request_without_the_token_or_from_elsewhere_is_refused(served, route):
    for options in (
        {"token": None},
        {"token": served.token[:-1]},
        {"token": "é"},
        {"headers": {"Host": f"elsewhere.example:{served.port}"}},
        {"headers": {"Host": "127.0.0.1:1"}},
        {"headers": {"Origin": "http://elsewhere.example"}},
        {"headers": {"Origin": "http://127.0.0.1:1"}},
        {"headers": {"Origin": "null"}},
    ):
        status, content = served.request(route, ROUTES[route], **options)
        assert (status, served.token in content.decode()) == (403, False), options
    assert [file.name for file in served.folder.iterdir()] == ["gear.toml"]


def test_its_own_page_is_answered_under_either_name(served):
    for host in (f"127.0.0.1:{served.port}", f"localhost:{served.port}"):
        assert served.request("state", headers={"Host": host, "Origin": f"http://{host}"})[0] == 200


def test_an_oversized_or_malformed_request_is_refused(served):
    assert served.request("change", b"", {"Content-Length": MOST_BYTES + 1})[0] == 413
    assert served.request("change", b"0\r\n\r\n", {"Transfer-Encoding": "chunked"})[0] == 411
    for body in (b"{", b"[]", b'{"texts": 5}', b'{"changes": {"a": "\\ud800"}}', b'{"changes": ' + b"[" * 9999):
        assert served.request("change", body)[0] == 400, body
    too_long = {"a": "x" * 600_000}
    for body in ({"path": "nothing"}, {"path": "module"}, {"changes": {"module.a": 1}}, {"changes": too_long}):
        assert served.refusal("change", **body)["text"]
    assert not served.ask("state")["unsaved"]


def test_no_path_leads_out_of_the_folder(served):
    (secret := served.folder.parent / "crown.csv").write_text(CROWN)
    (served.folder / "link.csv").symlink_to(secret)
    assert "plain name" in served.refusal("save", name="../gear.toml")["text"]
    for name in ("../../../crown.csv", str(secret), "gear.toml"):
        assert served.request("file", name=name)[0] == 404
    assert served.request("../crown.csv")[0] == 404
    served.ask("start", kind="coupling", text=COUPLING + 'crown = "table"\n')
    for name in ("../crown.csv", secret, "link.csv"):
        served.type_in("crown_table", name)
        refusal = served.settled()["refusal"]
        assert (refusal["key"], "outside the design's folder" in refusal["text"]) == ("crown_table", True)
    assert refusal["text"].startswith('crown_table = "link.csv"')
    assert "outside the design's folder" in served.refusal("download", format="json")["text"]
    assert sorted(each.name for each in served.folder.parent.iterdir()) == ["crown.csv", "designs"]


def test_a_table_in_the_folder_is_read_again_when_it_changes(served):
    (table := served.folder / "crown.csv").write_text(CROWN)
    served.ask("start", kind="coupling", text=COUPLING + 'crown = "table"\ncrown_table = "crown.csv"\n')
    assert served.settled()["status"] == "done"
    table.write_text("x,drop\n0,wrong\n")
    assert served.until(lambda state: state["status"] == "refused")["refusal"]["key"] == "crown_table"


def test_the_newest_of_many_changes_wins(served):
    for teeth in range(21, 61):
        served.type_in("teeth", teeth)
        time.sleep(teeth % 5 * 0.01)  # so that solves are stopped at different points
    state = served.settled()
    assert state["status"] == "done"
    assert "60 teeth" in headline(served, state)


def test_a_refusal_keeps_the_last_model_and_its_offer_builds(served):
    good = served.ask("state")
    served.type_in("bore", 39)
    state = served.settled()
    assert (state["status"], state["refusal"]["key"], state["model"]) == ("refused", "bore", good["model"])
    assert "20 teeth" in headline(served, state)
    served.ask("change", changes=state["refusal"]["offers"][0]["changes"])
    assert served.settled()["status"] == "done"


def test_the_form_shows_what_was_worked_out(served):
    served.type_in("module", 3)
    served.settled()
    assert served.field("tip_diameter")["boxes"] == [{"text": "", "hint": "66", "source": "worked out"}]
    served.type_in("module", "three")
    served.settled()
    assert served.field("tip_diameter")["boxes"][0]["hint"] == ""  # 66 is of the design before


def test_a_slow_solve_shows_its_progress_and_is_cancelled_in_the_same_process(served):
    solver = solver_of(served)
    served.ask("start", kind="coupling", text=SLOW)
    served.until(lambda state: state["progress"] and "crown" in state["progress"]["name"])
    assert served.ask("act", action="cancel")["status"] == "cancelled"
    served.ask("start", kind="gear", text=GEAR)
    assert "20 teeth" in headline(served, served.settled())
    assert solver_of(served) == solver


@pytest.mark.parametrize("killed", [False, True], ids=["cancelled", "killed"])
def test_a_solver_that_is_stuck_is_replaced(served, killed):
    os.mkfifo(pipe := served.folder / "crown.csv")
    served.ask("start", kind="coupling", text=COUPLING + 'crown = "table"\ncrown_table = "crown.csv"\n')
    with pipe.open("w"):  # the solver now waits for the table's rows
        if killed:
            solver_of(served).kill()
            assert "process was ended" in served.settled()["refusal"]["text"]
        served.ask("start", kind="gear", text=GEAR)
        assert "20 teeth" in headline(served, served.settled())


def test_an_errand_is_cancelled_and_a_second_must_wait(served):
    answers = []
    duty = {"kind": "train", "keys": {"ratio": 40, "torque": 20, "speed": 1500}}
    search = threading.Thread(target=lambda: answers.append(served.refusal("size", **duty)["text"]))
    search.start()
    served.until(lambda state: state["errand"])
    assert "under way" in served.refusal("download", format="stl")["text"]
    served.ask("act", action="cancel-errand")
    search.join()
    assert answers == ["It was cancelled."]


# The server kills itself at the given one of the calls that a save makes to the file system.
KILLER = """
import os, signal, sys
calls = []
def hook(event, arguments):
    if event in ("open", "os.mkdir", "os.chmod", "os.rename", "os.remove", "os.rmdir") and (
        calls or ".geomgen-new" in str(arguments[0])
    ):
        calls.append(event)
        if len(calls) == {}:
            os.kill(os.getpid(), signal.SIGKILL)
sys.addaudithook(hook)
"""


@pytest.mark.parametrize(("call", "teeth"), [(2, 20), (3, 20), (4, 20), (5, 33)])
def test_a_kill_during_a_save_leaves_the_old_file_or_the_new(tmp_path, call, teeth):
    (file := tmp_path / "gear.toml").write_text(GEAR)
    with Served(tmp_path, file.name, before=KILLER.format(call)) as served:
        served.type_in("teeth", 33)
        with pytest.raises(ConnectionError):
            served.ask("save", name=file.name)
        assert served.process.wait() == -signal.SIGKILL
        # Leaving the block waits for the end of standard error, and so for the solver's process too.
    assert file.read_text() == GEAR.replace("20", str(teeth))


def test_ctrl_c_tells_what_was_not_saved(tmp_path):
    (tmp_path / "gear.toml").write_text(GEAR)
    served = Served(tmp_path, "gear.toml")
    served.type_in("teeth", 33)
    assert "-teeth = 20\n+teeth = 33" in served.stop()
    assert served.process.returncode == 0


def test_a_name_that_does_not_exist_yet_goes_to_the_new_design(tmp_path):
    with Served(tmp_path, "mine.json") as served:
        assert served.ask("state")["design"] is None
        served.ask("save", name=served.ask("start", kind="rack")["name"])
    assert json.loads((tmp_path / "mine.json").read_text())["kind"] == "rack"


def test_bad_arguments_are_refused_before_anything_is_served(tmp_path):
    (broken := tmp_path / "broken.toml").write_text("kind = [")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for arguments, cause in (
            ([broken], "not valid TOML"),
            ([tmp_path / "no" / "gear.toml"], "no folder"),
            ([tmp_path / "gear.step"], "gear.toml would work"),
            ([ROOT / "profiles" / "gear.toml", "--port", taken.getsockname()[1]], "in use"),
        ):
            done = CliRunner().invoke(app, ["edit", "--no-open", *map(str, arguments)])
            assert (done.exit_code, done.stdout) == (2, "")
            assert cause in done.stderr
