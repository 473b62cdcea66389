"""Writing a set of files so that a failure leaves no partial output and harms nothing."""

import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from spelagent.errors import InputError


def require_writable(folder: Path) -> None:
    """Fail now, rather than after a long run, if nothing can be written in `folder`."""
    with explaining_write_errors(folder):
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        with tempfile.TemporaryFile(dir=nearest, buffering=0) as probe:
            probe.write(bytes(4096))


def refuse_to_overwrite(paths: Sequence[Path], force: bool) -> None:
    for path in paths:
        if os.path.lexists(path) and not force:
            raise InputError(
                f"{path} already exists. Choose another place, or pass --force (in Python, "
                "force=True) to replace it."
            )


@contextmanager
def explaining_write_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"cannot write to {path}: {error.strerror or error}. Free some space or choose "
            "another place; nothing that was there has been changed."
        ) from error


@contextmanager
def staged_files(folder: Path, *, last: str, force: bool) -> Iterator[Path]:
    """Give an empty folder to write in. Its files then move into `folder`, the one named `last`
    after the others, so that its presence says the set is whole."""
    created = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    stage = None
    try:
        with explaining_write_errors(folder):
            folder.mkdir(parents=True, exist_ok=True)
            stage = Path(tempfile.mkdtemp(prefix=".unfinished-", dir=folder))
            yield stage
            files = sorted(stage.iterdir(), key=lambda file: file.name == last)
            refuse_to_overwrite([folder / file.name for file in reversed(files)], force)
            for file in files:
                with file.open("r+b") as written:
                    os.fsync(written.fileno())
            for file in files:
                file.replace(folder / file.name)
            created = []
    finally:
        if stage:
            shutil.rmtree(stage, ignore_errors=True)
        for path in created:
            with suppress(OSError):
                path.rmdir()


@contextmanager
def staged_file(path: Path, *, force: bool) -> Iterator[Path]:
    """Give a path to write at. The file then takes the place of `path`, whole or not at all."""
    with staged_files(path.parent, last=path.name, force=force) as stage:
        yield stage / path.name
