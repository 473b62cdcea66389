"""Why a NetCDF file cannot be read. For a locked file, too, the library says only "HDF error"."""

import os
import sys
from pathlib import Path

from spelagent.base.errors import InputError

_LOCKING = "HDF5_USE_FILE_LOCKING"


def damaged(path: Path, cause: object) -> InputError:
    return InputError(
        f"{path} cannot be read as NetCDF ({cause}). It may be incomplete. If a program is still "
        "writing it, wait for that to end; otherwise fetch it again."
    )


def locked(path: Path) -> InputError | None:
    """Ask for the lock that HDF5 takes to read a file, and explain a refusal."""
    if sys.platform == "win32":  # which refuses the first read instead
        return None
    import fcntl

    with path.open("rb") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            return InputError(
                f"{path} is open for writing in another program, or in this session. Close it "
                "there, or wait until it is written, and try again."
            )
        except OSError as error:
            if os.environ.get(_LOCKING) not in ("FALSE", "0"):
                return InputError(
                    f"{path} is on a disk that cannot lock it ({error.strerror}), as the NetCDF "
                    f"library wants to. Set the environment variable {_LOCKING} to FALSE, or copy "
                    "the file to a local disk."
                )
    return None
