"""The rule for every folder of results, whether of a run or of a study.

We replace only files that our own record in the folder lists, only with `force`, and never an
input of the present command. The tables are saved before the figure is drawn.
"""

import json
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spelagent.base.errors import InputError, warn
from spelagent.storage import staging
from spelagent.storage.records import FIGURE, KEPT, files_listed_in, files_under, write_record
from spelagent.storage.replacement import replacing


@dataclass(frozen=True)
class OutputFolder:
    """Use it only as the folder's `sole_writer`."""

    path: Path
    record: str  # the name of the file that lists the others
    inputs: Sequence[Path]  # of the present command
    force: bool
    has_figure: bool = True

    def require_room(self, names: Iterable[str]) -> None:
        """Raise now what saving these files, the figure and the record would raise."""
        ours = files_listed_in(self.path / self.record)
        figure = [FIGURE] if self.has_figure else []
        names = list(dict.fromkeys([self.record, *names, *figure, *ours]))
        staging.refuse_inputs([self.path / name for name in names], self.inputs)
        present = [self.path / name for name in names if os.path.lexists(self.path / name)]
        kept = self.path / KEPT
        if any(name.startswith(f"{KEPT}/") for name in names) and (
            kept.is_file() or kept.is_symlink()
        ):
            raise InputError(
                f"{kept} is in the way of the inputs' copies. Move it, or choose another folder."
            )
        for path in present:
            if path.relative_to(self.path).as_posix() not in ours and not path.is_dir():
                raise InputError(
                    f"{path} already exists, and no sound {self.record} there lists it as written "
                    "by spelagent, so not even --force replaces it. Choose another folder, or "
                    "move that file."
                )
        for path in present:
            staging.require_room(path, force=self.force)
            try:
                path.rename(path)  # Windows refuses this if a program has the file open
            except OSError as error:
                raise staging.cannot_replace(path, error) from error
        staging.require_writable(self.path)

    @contextmanager
    def replacing(self) -> Iterator[Path]:
        """Give an empty folder to write in, whose files then replace all that the record lists."""
        ours = files_listed_in(self.path / self.record)
        with replacing(self.path, ours, last=self.record) as stage:
            yield stage
            self.require_room(files_under(stage))

    def add_figure(self, draw: Callable[[], Any]) -> None:
        """Draw the figure that the record lists. If that fails, the result stands without it."""
        ours = files_listed_in(self.path / self.record)
        if FIGURE not in ours or os.path.lexists(self.path / FIGURE):
            return
        try:
            with replacing(self.path, [], last=FIGURE) as stage:
                draw().savefig(stage / FIGURE, dpi=200)
        except Exception as error:
            with suppress(InputError):  # the disk may be full
                self._unlist_figure()
            warn(
                "figure-not-made",
                f"the tables are saved in {self.path}, but {FIGURE} could not be made "
                f"({type(error).__name__}: {error.__cause__ or error}).",
            )

    def _unlist_figure(self) -> None:
        record = json.loads((self.path / self.record).read_bytes())
        files = [name for name in record["files"] if name != FIGURE]
        with replacing(self.path, [self.record], last=self.record) as stage:
            write_record(stage / self.record, record, files)
