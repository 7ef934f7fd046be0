from dataclasses import replace

import geomgen
from geomgen.cli.readable import print_report


def test_a_long_name_breaks_only_after_an_underscore_in_the_safety_table(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    model = geomgen.Gear(module=2, teeth=18, face_width=6).build()._solved
    safety = geomgen.Safety("stage1_wheel_stage2_pinion", "flank of the wheel", 1090, 1361, 1, "ISO 6336-2, method B")
    print_report(replace(model, report=replace(model.report, verdict=geomgen.Verdict(safeties=(safety,)))))
    starts = [line.split()[0] for line in capsys.readouterr().out.splitlines() if line.startswith("  stage")]
    assert starts == ["stage1_wheel_", "stage2_pinion"]
