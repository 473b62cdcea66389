"""Text and TOML files, however an editor or a spreadsheet saved them."""

import codecs
import functools
import glob
import os
import re
import tomllib
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

from spelagent.base.arguments import as_path
from spelagent.base.errors import (
    InputError,
    noting_warnings,
    suggest,
    warn,
    warn_of,
    without_warnings,
)
from spelagent.base.notes import Note
from spelagent.readers.limits import MAX_FILE_BYTES

T = TypeVar("T")

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WESTERN = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
_OTHER_CODE_PAGES = ("cp1250", "cp1251", "cp1253", "cp1254", "cp1256", "cp850", "mac_roman")
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1b]")
_NATIONAL_LETTER = re.compile(r"[^\x00-\x7f°±µ²³·–—‘’“”…†‡§\xa0]")  # code pages share the others

# What a line that is not valid TOML may contain, and how to mend it.
_TOML_SLIPS = (
    (r"[“”‘’„«»]", 'Replace the curly quotes with straight ones (").'),
    (r'"[^"]*\\', "Write the path with forward slashes, or put it in 'single quotes'."),
    (r"=\s*[-+]?\d+,\d", "Write decimals with a point, as in 0.5."),
    (r"=\s*[-+]?(\.\d|\d+\.(?!\d))", "Put a digit on both sides of the point, as in 0.5 or 2.0."),
    (r"=\s*\d{1,4}[/.-]\d{1,2}[/.-]\d", "Write dates as year-month-day, as in 1975-01-31."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in lower case."),
    (r"[−–—]\s*\d", "Write the minus sign as a plain hyphen (-)."),
    (r"[\xa0\u2000-\u200f\u202f]", "The line holds an invisible or no-break space: retype it."),
    (r"=\s*(?!true|false)[^\W\d]", 'Put text in quotes, as in species = "sardine".'),
    (r"^\s*[\w.]+\s*:", "Write key = value, with an equals sign."),
    (r"\{[^}]*$", "Keep everything from { to } on one line."),
)
# In a Windows path, TOML takes the \t of "data\temp.csv" for a tab, and so on.
_ACCIDENTAL_ESCAPE = re.compile(r'^[^#\'"\n]*=[^#\'\n]*"[^"\n]*(?<!\\)\\[btnfr][^"\n]*\.\w+"', re.M)


def existing_file(path: str | os.PathLike[str], max_bytes: float = MAX_FILE_BYTES) -> Path:
    """Return `path` if it is a file of at most `max_bytes`; otherwise say what is wrong."""
    path = as_path(path)
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        if not path.exists():
            raise InputError(f"{path}: there is no such file. {_nearest_file(path)}")
        size = path.stat().st_size
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    if size > max_bytes:
        raise InputError(
            f"{path} has {size / 1e6:,.0f} MB, and the limit is {max_bytes / 1e6:,.0f} MB. "
            "Keep only the rows and columns that you need."
        )
    return path


def matching_files(source: str | os.PathLike[str] | Sequence[str]) -> list[Path]:
    """Return the files that a path, a pattern such as sst_*.nc, or a list of these names."""
    if not isinstance(source, str | os.PathLike):
        return list(dict.fromkeys(path for each in source for path in matching_files(each)))
    if os.path.lexists(source):
        return [Path(source)]
    folder, name = os.path.split(source)  # brackets in a folder's name are no pattern
    found = glob.glob(os.path.join(folder.replace("[", "[[]"), name))  # noqa: PTH118, PTH207
    return sorted(map(Path, found)) or [Path(source)]


def named(paths: Sequence[Path]) -> str:
    """Return how messages speak of a file, or of several that are read as one."""
    return str(paths[0]) if len(paths) == 1 else f"{paths[0]} and {len(paths) - 1} more"


def read_once(read: Callable[..., T]) -> Callable[..., T]:
    """Keep what `read(paths, ...)` returns while the files are unchanged. It warns each time."""

    @functools.lru_cache(maxsize=16)
    def kept(versions: object, *arguments: Any) -> tuple[T, list[Note]]:
        with without_warnings(), noting_warnings() as warnings:
            return read(*arguments), warnings

    def reader(paths: Sequence[Path], *options: Any) -> T:
        states = map(os.stat, paths)
        versions = tuple((s.st_ino, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for s in states)
        result, warnings = kept(versions, tuple(paths), *options)
        for warning in dict.fromkeys(warnings):
            warn_of(warning)
        return result

    return reader


def read_bytes(path: Path, first: int = MAX_FILE_BYTES) -> bytes:
    """Return the first bytes of a file. A pipe or a device has no size that could be checked."""
    try:
        with path.open("rb") as file:
            # Reading sets aside all that is asked for, which a memory cap may not allow.
            size = os.fstat(file.fileno()).st_size
            return file.read(min(first, size or first))
    except PermissionError as error:  # on Windows, also for a file that is locked
        raise InputError(
            f"{path} cannot be read: {error.strerror}. If another program has it open, close it "
            "there; otherwise check its permissions."
        ) from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def read_text(path: str | os.PathLike[str]) -> str:
    """Return a file's text, with every line ending as a newline."""
    return decode(read_bytes(existing_file(path)), str(path))


def decode(data: bytes, origin: str) -> str:
    """Return the text in `data`: UTF-8, UTF-16 or UTF-32, or else Windows' Western code page."""
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(
                f"{origin} begins as {encoding.upper()} text, but is damaged or is not text. "
                "Save it again as UTF-8."
            ) from None
        text = _as_western(data)
    if _CONTROL_CHARACTER.search(text):
        raise InputError(f"{origin} is not a text file. Unpack it, or save it as text (UTF-8).")
    text = text.replace("\ufeff", "").rstrip("\x1a")  # DOS ends a file with Ctrl-Z
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def fold(name: str) -> str:
    """Return a name without its case, accents and word separators, for comparing."""
    letters = unicodedata.normalize("NFKD", name.casefold().replace("ı", "i"))
    return re.sub(r"[\s_.\u0300-\u036f]+", "", letters)


def legacy_spellings(word: str) -> set[str]:
    """Return `word`, and what `decode` makes of it when it was saved in another code page.

    A file does not say which code page it has, and a table of numbers holds too few letters to
    guess from. So we do not guess: the words that we look for are compared in every spelling.
    """
    spellings = {word}
    if not word.isascii():
        for code_page in _OTHER_CODE_PAGES:
            saved = word.encode(code_page, "ignore")
            if len(saved) == len(word):
                spellings.add(_as_western(saved))
    return spellings


def warn_of_guessed_letters(path: Path, texts: Iterable[str]) -> None:
    """Warn if any of these texts, from a file without Unicode, depends on its code page."""
    text = next(filter(_NATIONAL_LETTER.search, texts), "")
    data = read_bytes(path) if text else b""
    if not _marked_encoding(data) and data.decode(errors="ignore").encode() != data:
        warn(
            "encoding-guessed",
            f"{path} is not UTF-8, so it is taken to be Windows-1252 (Western European), in which "
            f"it says '{text[:60]}'. If those are the wrong letters, save it as UTF-8.",
        )


def read_toml(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Return the keys of a TOML file. An error quotes the line and names the likely slip."""
    text = read_text(path)
    if escape := _ACCIDENTAL_ESCAPE.search(text):
        line = text.count("\n", 0, escape.start()) + 1
        raise _toml_error(path, text, line, "a backslash in double quotes changes the next letter")
    try:
        keys = tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path}: its brackets are nested too deeply.") from None
    except ValueError as error:
        problem, _, place = str(error).partition(" (at ")
        numbered = re.match(r"line (\d+)", place)
        line = int(numbered[1]) if numbered else text.rstrip().count("\n") + 1
        if problem.startswith("Cannot overwrite"):
            problem = "this key is given twice"
        raise _toml_error(path, text, line, problem[0].lower() + problem[1:]) from None
    warn_of_guessed_letters(Path(path), re.findall(r"'([^']*)'", repr(keys)))
    return keys


def _toml_error(path: str | os.PathLike[str], text: str, line: int, problem: str) -> InputError:
    content = text.split("\n")[line - 1][:200]
    advice = next(
        (advice for slip, advice in _TOML_SLIPS if re.search(slip, content)),
        "Each line should read key = value, or [section].",
    )
    return InputError(
        f"{path}, line {line}, is not valid TOML: {problem}.\n  {content.strip()}\n{advice}"
    )


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero that accompanies every ASCII character.
    head = data[:4096]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(head) / 4:
            return encoding
    return None


def _as_western(data: bytes) -> str:
    return data.decode("latin-1").translate(_WESTERN)


def _nearest_file(path: Path) -> str:
    if not path.parent.is_dir():
        return f"The folder {path.parent} does not exist."
    offer = suggest(path.name, (sibling.name for sibling in path.parent.iterdir()))
    return offer if offer.startswith("Did you mean") else "Check its name and its folder."
