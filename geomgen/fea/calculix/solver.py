"""Run CalculiX, and read what it writes."""

import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geomgen.blas import users_thread_setting
from geomgen.geometry.arrays import Array
from geomgen.progress import task

HOW_TO_INSTALL = (
    "CalculiX's solver, ccx, is not on the PATH. On Debian or Ubuntu: sudo apt-get install calculix-ccx. "
    "Elsewhere: conda install -c conda-forge calculix."
)
_LAST_LINES = 12


class SolverError(RuntimeError):
    """CalculiX is missing or failed. The deck is kept."""


@dataclass(frozen=True)
class Results:
    """These are the solver's results at each node. Stresses run xx, yy, zz, xy, yz, zx."""

    displacements: Array
    stresses: Array
    forces: Array  # from outside: loads and reactions
    pressures: Array  # of contact
    pair_forces: Array  # (pairs, 3), on the held flanks

    def von_mises(self) -> Array:
        normal, shear = self.stresses[:, :3], self.stresses[:, 3:]
        return np.asarray(np.sqrt(((normal - np.roll(normal, 1, axis=1)) ** 2 / 2 + 3 * shear**2).sum(axis=1)))

    def greatest_principal(self) -> Array:
        return np.asarray(np.linalg.eigvalsh(self.stresses[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]])[:, -1])


def find() -> str | None:
    return shutil.which("ccx")


def solve(deck: Path, nodes: int) -> Results:
    """Run CalculiX on a deck. Its files, and a log of what it prints, go beside the deck."""
    if (program := find()) is None:
        raise SolverError(HOW_TO_INSTALL)
    log = deck.with_suffix(".log")
    with log.open("wb") as file, users_thread_setting(), task(f"Running CalculiX on {deck.name}"):
        command = [str(Path(program).absolute()), "-i", deck.stem]
        status = subprocess.run(command, cwd=deck.parent, stdin=subprocess.DEVNULL, stdout=file, stderr=file).returncode
    printed = log.read_text(errors="replace")
    # It ends with status 0 after some errors.
    if status or "*ERROR" in printed or "Job finished" not in printed:
        lines = [line for line in printed[max(0, printed.find(" *ERROR")) :].splitlines() if line.strip()]
        said = "\n".join(lines[:_LAST_LINES] if "*ERROR" in printed else lines[-_LAST_LINES:])
        how = f"was killed by signal {-status}, perhaps for want of memory" if status < 0 else "failed"
        raise SolverError(f"CalculiX {how}. It said:\n{said}")
    return _read(deck, nodes)


def _read(deck: Path, nodes: int) -> Results:
    text = deck.with_suffix(".frd").read_bytes()
    displacements, stresses, forces = (_field(text, name, nodes) for name in ("DISP", "STRESS", "FORC"))
    pressures = _field(text, "CONTACT", nodes)[:, 3] if b"\n -4  CONTACT" in text else np.zeros(nodes)
    # Each increment prints every pair; the last one counts.
    pattern = r"statistics for slave set (\w+).*?total surface force.*?\n\s*(\S+)\s+(\S+)\s+(\S+)"
    pairs = {name: force for name, *force in re.findall(pattern, deck.with_suffix(".dat").read_text(), re.DOTALL)}
    return Results(
        displacements, stresses, forces, pressures, np.array(list(pairs.values()), dtype=float).reshape(-1, 3)
    )


def _field(text: bytes, name: str, nodes: int) -> Array:
    """Return the last block of that name. Its rows are " -1", a node in 10 characters, and values in 12 each."""
    if (head := text.rfind(f"\n -4  {name}".encode())) < 0:
        raise SolverError(f"CalculiX wrote no {name} results.")
    start = text.index(b"\n -1", head) + 1
    width = text.index(b"\n", start) + 1 - start
    row = np.dtype(
        [("key", "S3"), ("node", "S10"), ("values", "S12", ((width - 13) // 12,)), ("end", f"S{(width - 13) % 12}")]
    )
    rows = np.frombuffer(text[start : text.index(b"\n -3", start) + 1], dtype=row)
    numbers = rows["node"].astype(np.intp) - 1
    values = np.zeros((nodes, rows["values"].shape[1]))
    values[numbers[numbers < nodes]] = rows["values"][numbers < nodes].astype(float)
    if not np.isfinite(values).all():
        raise SolverError(f"CalculiX's {name} results are not numbers.")
    return values
