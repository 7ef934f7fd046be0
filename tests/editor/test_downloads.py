import io
import zipfile

import pytest
import trimesh
from pytest import approx

import geomgen
from geomgen.editor.downloads import DOWNLOADS, write_download


@pytest.fixture(scope="module")
def model():
    return geomgen.GearPair(module=2, teeth=[17, 18], face_width=4).build()


def test_every_format_gives_one_file_of_its_own_and_leaves_nothing_else(model, tmp_path):
    files = [write_download(model, tmp_path / "stage.toml", name, "pinion") for name in DOWNLOADS]
    assert sorted(files) == sorted((tmp_path / "exports" / "stage").iterdir())
    assert all(file.name.startswith("stage-") and file.stat().st_size > 500 for file in files)
    assert {file.suffix for file in files} >= {".step", ".stl", ".pdf", ".inp", ".html", ".png", ".json", ".zip"}


def test_all_parts_come_as_a_zip_with_the_report(model, tmp_path):
    with zipfile.ZipFile(write_download(model, tmp_path / "stage.toml", "stl", "")) as archive:
        assert archive.namelist() == ["pinion.stl", "report.json", "wheel.stl"]
        wheel = trimesh.load(io.BytesIO(archive.read("wheel.stl")), "stl")
    assert wheel.extents == approx([40, 40, 4], abs=0.5)


@pytest.mark.parametrize(("format_name", "part"), [("../stl", ""), ("stl", "../wheel")])
def test_an_unknown_format_or_part_writes_nothing(model, tmp_path, format_name, part):
    with pytest.raises(geomgen.DesignError):
        write_download(model, tmp_path / "stage.toml", format_name, part)
    assert not list(tmp_path.iterdir())
