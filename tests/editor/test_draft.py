import json
import shutil
import stat
from pathlib import Path

import pytest

import geomgen
from geomgen import DesignError
from geomgen.editor.draft import Draft

PROFILES = Path(__file__).parents[2] / "profiles"
GEAR = '# A spur gear.\nkind = "gear"\nmodule = 2    # mm\nteeth = 20\nface_width = 10\n'


@pytest.fixture
def file(tmp_path):
    (tmp_path / "gear.toml").write_text(GEAR)
    return tmp_path / "gear.toml"


def change(draft, gesture="", **changes):
    draft.change(changes, lambda path: "", gesture)


def test_nothing_reaches_the_file_until_it_is_saved(file):
    file.chmod(0o640)
    change(draft := Draft.opened(file), module=3)
    assert draft.unsaved
    assert file.read_text() == GEAR
    draft.save("gear.toml")
    assert not draft.unsaved
    assert file.read_text() == GEAR.replace("module = 2", "module = 3")
    assert stat.S_IMODE(file.stat().st_mode) == 0o640
    assert list(file.parent.iterdir()) == [file]


def test_an_undo_after_a_save_is_work_to_lose_and_an_untouched_example_is_not(file):
    assert not Draft(file, GEAR).has_work_to_lose
    change(draft := Draft.opened(file), module=3)
    draft.save("gear.toml")
    draft.undo()
    assert draft.has_work_to_lose


def test_a_drag_undoes_as_one_change(file):
    change(draft := Draft.opened(file), teeth=21)
    for module in (2.1, 2.2, 2.3):
        change(draft, "drag", module=module)
    draft.undo()
    assert (draft.keys["module"], draft.keys["teeth"]) == (2, 21)
    draft.undo()
    assert (draft.text, draft.unsaved, draft.can_undo) == (GEAR, False, False)
    draft.redo()
    change(draft, teeth=25)
    assert not draft.can_redo


def test_a_key_that_is_emptied_and_set_again_keeps_its_line(file):
    change(draft := Draft.opened(file), module=None)
    change(draft, module=3)
    assert draft.text == GEAR.replace("module = 2", "module = 3")
    change(draft, diametral_pitch=8)
    change(draft, module=4)
    assert draft.text == GEAR.replace("module = 2", "module = 4")


def test_a_key_that_is_set_again_takes_back_no_edit_made_meanwhile(file):
    change(draft := Draft.opened(file), module=None)
    draft.save("gear.toml")
    file.write_text(draft.text + "# Checked.\n")
    draft.look_at_file()
    change(draft, module=3)
    assert "# Checked." in draft.text


def test_a_file_as_people_type_it_keeps_its_spelling_its_comments_and_its_line_ends(file):
    typed = "# Шестерня\r\nKind = gear\r\nDiametral Pitch = 8 # old\r\nteeth = 20\r\nFace Width = 3/4 in  # wide\r\n"
    file.write_bytes(typed.encode("cp1251"))
    draft = Draft.opened(file)
    draft.save("gear.toml")
    assert file.read_bytes() == typed.encode("cp1251")
    change(draft, module=3, face_width="1 in")
    draft.save("gear.toml")
    saved = '# Шестерня\r\nKind = "gear"\r\nteeth = 20\r\n"Face Width" = "1 in"    # wide\r\nmodule = 3\r\n'
    assert file.read_bytes().decode() == saved
    assert geomgen.load(file) == geomgen.Gear(module=3, teeth=20, face_width=25.4)


def test_a_json_design_stays_json_in_its_order(tmp_path):
    (file := tmp_path / "gear.json").write_text('{"teeth": 20, "kind": "gear", "module": 2, "face_width": 10}')
    change(draft := Draft.opened(file), module=3, **{"parts.gear.end_chamfer": 1})
    draft.save("gear.json")
    assert list(json.loads(file.read_text()).items())[:3] == [("teeth", 20), ("kind", "gear"), ("module", 3)]
    assert geomgen.load(file).parts == {"gear": {"end_chamfer": 1}}


def test_an_outside_edit_is_taken_in_and_can_be_undone(file):
    draft = Draft.opened(file)
    assert not draft.look_at_file()
    file.write_text(GEAR.replace("20", "30"))
    assert draft.look_at_file()
    assert (draft.keys["teeth"], draft.unsaved, draft.outside_edit) == (30, False, "")
    draft.undo()
    assert (draft.text, draft.unsaved) == (GEAR, True)


@pytest.mark.parametrize(("outside", "unsaved"), [(GEAR + "bore = 5\n", True), (GEAR + "bore = [", False)])
def test_an_outside_edit_is_saved_over_only_when_that_is_asked_for(file, outside, unsaved):
    change(draft := Draft.opened(file), module=3 if unsaved else 2)
    file.write_text(outside)  # and the editor has not looked since
    with pytest.raises(DesignError, match="would lose the edit that was made outside"):
        draft.save("gear.toml")
    assert file.read_text() == outside
    assert "changed outside" in draft.outside_edit
    draft.save("gear.toml", over_outside_edit=True)
    assert (file.read_text(), draft.outside_edit) == (draft.text, "")


def test_a_file_that_goes_is_told_of_and_can_be_saved_again(file):
    draft = Draft.opened(file)
    file.unlink()
    assert draft.look_at_file()
    assert "removed" in draft.outside_edit
    draft.save("gear.toml")
    assert file.read_text() == GEAR


def test_a_file_that_comes_back_as_it_was_is_no_outside_edit(file):
    file.write_bytes(saved := GEAR.replace("\n", "\r\n").encode())
    change(draft := Draft.opened(file), module=3)
    file.unlink()
    draft.look_at_file()
    file.write_bytes(saved)
    assert draft.look_at_file()
    assert (draft.outside_edit, draft.keys["module"]) == ("", 3)
    file.unlink()
    draft.save("gear.toml")
    assert file.read_bytes() == saved.replace(b"module = 2", b"module = 3")


def test_a_read_only_file_stays_and_a_copy_is_offered(file, monkeypatch):
    monkeypatch.setattr("os.access", lambda path, _: path.name != file.name)  # a mode would not hold back root
    change(draft := Draft.opened(file), module=3)
    with pytest.raises(DesignError, match=r"gear.toml is not saved: Permission denied.*gear-2.toml"):
        draft.save("gear.toml")
    assert (file.read_text(), draft.unsaved) == (GEAR, True)
    draft.save("gear-2.toml")
    assert not draft.unsaved


def test_a_link_is_saved_through(file):
    (link := file.with_name("link.toml")).symlink_to(file)
    change(draft := Draft.opened(link), teeth=21)
    draft.save("link.toml")
    assert link.is_symlink()
    assert "teeth = 21" in file.read_text()


def test_another_name_never_replaces_a_file(file):
    file.with_name("other.toml").write_text("precious")
    draft = Draft.opened(file)
    with pytest.raises(DesignError, match=r"another file has this name. other-2.toml would work"):
        draft.save("other")
    draft.save("other-2")
    assert sorted(each.read_text() for each in file.parent.iterdir()) == [GEAR, GEAR, "precious"]


def test_a_new_design_does_not_replace_a_file_that_took_its_name_meanwhile(file):
    with pytest.raises(DesignError, match="another file has this name"):
        Draft(file, 'kind = "rack"').save(file.name, over_outside_edit=True)


@pytest.mark.parametrize("name", ["../up.toml", "/up.toml", "in/down.toml", "..\\up.toml", ".hidden", "", "a\0b"])
def test_a_name_cannot_lead_out_of_the_folder(file, name):
    with pytest.raises(DesignError, match="plain name"):
        Draft.opened(file).save(name)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("format_name", "name"), [("stl", "report.json"), ("rexs", "m2.5.rexs")])
def test_a_report_or_a_rexs_model_starts_a_new_design(tmp_path, format_name, name):
    geomgen.load(PROFILES / "gear-pair.toml").build().export(tmp_path, [format_name])
    for model in list(tmp_path.glob("*.rexs")):
        model.rename(tmp_path / name)
    before = shutil.copy(tmp_path / name, tmp_path / "copy")
    draft = Draft.opened(tmp_path / name)
    change(draft, face_width=25)
    draft.save(draft.path.name)
    assert (tmp_path / name).read_bytes() == before.read_bytes()
    design = geomgen.load((tmp_path / name).with_suffix(".toml"))
    assert (design.teeth, design.face_width) == ((20, 50), (25, 25))
