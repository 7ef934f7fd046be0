"""Put a set of files in place all together, or not at all."""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """Gives an empty folder to write into. Its files replace those in `folder` once the block has succeeded."""
    made = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Inside the target, so that moving a file is a rename on one file system.
        new = Path(tempfile.mkdtemp(prefix=".geomgen-new-", dir=folder))
        try:
            yield new
            _swap(new, folder)
        finally:
            shutil.rmtree(new, ignore_errors=True)
    except BaseException:
        for path in made:
            with suppress(OSError):
                path.rmdir()
        raise


def write_whole(path: Path, content: bytes) -> None:
    """Write one file so that it is the old one or the new, even if the process is killed or the power fails.

    A link is followed, and the file keeps its permissions.
    """
    target = Path(os.path.realpath(path))
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(path))
    with staged(target.parent) as stage, (stage / target.name).open("wb") as stream:
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, stream.name)


def _swap(new: Path, folder: Path) -> None:
    names = sorted(path.name for path in new.iterdir())
    for name in names:
        if (folder / name).is_dir():
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(folder / name))
    if len(names) == 1:
        # One rename leaves no moment without the file.
        (new / names[0]).replace(folder / names[0])
        return
    old = Path(tempfile.mkdtemp(prefix=".geomgen-old-", dir=folder))
    try:
        for name in names:
            with suppress(FileNotFoundError):
                (folder / name).replace(old / name)
            (new / name).replace(folder / name)
    except BaseException:
        # Should this fail too, the earlier files stay in `old`.
        for name in names:
            if os.path.lexists(old / name):
                (old / name).replace(folder / name)
            elif not (new / name).exists():
                (folder / name).unlink()
        old.rmdir()
        raise
    shutil.rmtree(old, ignore_errors=True)
