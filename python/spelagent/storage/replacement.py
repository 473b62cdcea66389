"""One writer in a folder, who swaps one set of files for another, whole or not at all.

The new files are written in a hidden subfolder, and then a list of the moves. The old files move
aside, and the new ones in. If a move fails, all move back. If the process is killed, the next one
to open the folder finds the list and finishes the moves.
"""

import errno
import json
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from spelagent.base.errors import InputError
from spelagent.storage import staging
from spelagent.storage.records import files_under, is_kept

SWAP, NEW, OLD, MOVES = ".spelagent-saving", "new", "old", "moves.json"
LOCK, LEASE = ".spelagent.lock", ".spelagent.lease"
LEASE_SECONDS = 20.0
LINUX_ENOTSUPP = 524  # the kernel's own code, which cluster disks let through and errno lacks
# ENOTSUP and EOPNOTSUPP are one number on Linux, but two on macOS.
HAS_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, LINUX_ENOTSUPP)


@contextmanager
def sole_writer(folder: Path) -> Iterator[None]:
    """Keep other writers out of the folder, which is made if need be."""
    with staging.making_folder(folder):
        with staging.explaining_write_errors(folder):
            lock = _lock(folder)
        try:
            if (folder / SWAP / MOVES).exists():
                _swap(folder)
            shutil.rmtree(folder / SWAP, ignore_errors=True)
            yield
        finally:
            # Before the release, so that it is never another's. Windows removes it afterwards.
            with suppress(OSError):
                (folder / LOCK).unlink()
            lock.release()


def _lock(folder: Path) -> filelock.BaseFileLock:
    """Take the system's lock, which ends with the process, however that ends.

    Some network folders have none. There a thread keeps renewing a lease, and a newcomer waits
    to see whether it lapses.
    """
    lock: filelock.BaseFileLock = filelock.FileLock(folder / LOCK, fallback_to_soft=False)
    try:
        try:
            lock.acquire(timeout=0)
        except OSError as error:
            if error.errno not in HAS_NO_LOCKS:
                raise
            lock = filelock.SoftFileLease(folder / LEASE, lease_duration=LEASE_SECONDS)
            lock.acquire(timeout=1.25 * LEASE_SECONDS)
    except filelock.Timeout:
        raise InputError(
            f"another run is writing to {folder}. Wait for that run or study to end, or choose "
            "another folder."
        ) from None
    return lock


def finish_killed_save(folder: Path) -> None:
    """Make a folder whole for a reader, if its last writer was killed between two moves."""
    if os.path.exists(folder / SWAP / MOVES):  # noqa: PTH110 (never fails)
        with sole_writer(folder):
            pass


@contextmanager
def replacing(folder: Path, outgoing: Iterable[str], *, last: str) -> Iterator[Path]:
    """Give the `sole_writer` an empty folder, whose files then take the place of the `outgoing`.

    No other file is ever replaced. `last` leaves first and arrives last, so that it never
    vouches for a mixture of two sets.
    """
    swap = folder / SWAP
    try:
        with staging.explaining_write_errors(folder):
            (swap / NEW).mkdir(parents=True)
            (swap / OLD).mkdir()
            yield swap / NEW
            arriving = files_under(swap / NEW)
            leaving = [n for n in outgoing if (folder / n).is_file() or (folder / n).is_symlink()]
            for name in arriving:
                staging.flush_to_disk(swap / NEW / name)
            moves = {
                "out": sorted(leaving, key=lambda name: name != last),
                "in": sorted(arriving, key=lambda name: name == last),
            }
            with staging.staged_file(swap / MOVES, force=True) as listing:
                listing.write_text(json.dumps(moves), "utf-8")
        _swap(folder)
    except KeyboardInterrupt:
        if (swap / MOVES).exists():
            _swap(folder)
        raise
    finally:
        if not (swap / MOVES).exists():
            shutil.rmtree(swap, ignore_errors=True)


def _swap(folder: Path) -> None:
    """Make the moves that are still to be made."""
    new, old, listing = (folder / SWAP / name for name in (NEW, OLD, MOVES))
    moves = json.loads(listing.read_bytes())
    leaving, arriving = (
        [name if is_kept(name) else Path(name).name for name in moves[way]] for way in ("out", "in")
    )
    try:
        for name in leaving:
            if os.path.lexists(folder / name) and not os.path.lexists(old / name):
                (old / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).replace(old / name)
        for name in arriving:
            if (new / name).exists():
                if os.path.lexists(folder / name):
                    raise FileExistsError
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (new / name).replace(folder / name)
    except OSError as error:
        _move_back(folder, leaving, arriving)
        listing.unlink()
        _remove_emptied_folders(folder, arriving)
        raise staging.cannot_replace(folder / name, error) from error
    listing.unlink()
    _remove_emptied_folders(folder, leaving)


def _remove_emptied_folders(folder: Path, names: list[str]) -> None:
    for inner in sorted({each for name in names for each in Path(name).parents[:-1]}, reverse=True):
        with suppress(OSError):
            (folder / inner).rmdir()


def _move_back(folder: Path, leaving: list[str], arriving: list[str]) -> None:
    new, old = folder / SWAP / NEW, folder / SWAP / OLD
    try:
        for name in reversed(arriving):
            if not (new / name).exists():
                shutil.move(folder / name, new / name)
        for name in reversed(leaving):
            if os.path.lexists(old / name):
                if os.path.lexists(folder / name):
                    raise FileExistsError
                shutil.move(old / name, folder / name)
    except OSError as error:
        raise InputError(
            f"{folder} is only partly replaced, as {name} can be moved neither way: "
            f"{staging.reason_for(error)}. No file is lost: the rest of the earlier ones are in "
            f"{old}, and of the new ones in {new}. Close any program that has {name} open, or move "
            "that file away. The next command that opens the folder then finishes the save."
        ) from error
