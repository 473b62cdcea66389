"""The text that R's `dput` writes, which ADMB's models imitate in their .rdat files.

R would run it. Here `c`, `list` and `structure` build data, and any other call stands for NULL.
"""

import re
from pathlib import Path

import numpy as np

from spelagent.base.errors import InputError
from spelagent.readers.packed import unpacked
from spelagent.readers.r.objects import NULL, NUMBERS, TEXTS, RObject, r_list
from spelagent.readers.text.files import decode

START = re.compile(r"(?:\s|#[^\n]*+)*+(?:structure\s*\(\s*)?list\s*\(")
MAX_BYTES = 30_000_000  # real ones have a few million
MAX_WORDS = 1_000_000  # outside plain vectors of numbers
MAX_DEPTH = 50

_WORD = re.compile(
    r"""(?:\s|\#[^\n]*+)*+
    (?: c\((?P<numbers>[-+.,\deE\s]++)\)
      | (?P<text>"(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'|`[^`]*+`)
      | (?P<nan>-?(?:nan(?:\(\w*\))?|1\.\#[A-Z]+\d*(?:e\+0+)?)(?![\w.]))  # as C++ prints it
      | (?P<number>[-+]?(?:(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?|[iI]nf\b))L?
      | (?P<name>[A-Za-z.][\w.]*+)
      | (?P<sign>.|\Z) )""",
    re.VERBOSE | re.DOTALL | re.ASCII,
)
_CONSTANTS = {"TRUE": 1.0, "T": 1.0, "FALSE": 0.0, "F": 0.0}
_CONSTANTS |= dict.fromkeys(("NA", "NaN", "NA_real_", "NA_integer_"), np.nan)
_OLD_NAMES = {".Names": "names", ".Dim": "dim", ".Dimnames": "dimnames"}


def read_dput(path: Path) -> RObject:
    data = unpacked(path, "Give the .rdat file of a single run.", MAX_BYTES)
    parser = _Parser(decode(data, str(path)), path)
    found = parser.value(0)
    if parser.word:
        raise parser.fault("the end of the file")
    return found


class _Parser:
    def __init__(self, text: str, path: Path) -> None:
        self._text, self._path, self._words = text, path, enumerate(_WORD.finditer(text))
        self.word, self._kind, self._position = "", "", 0
        self._take()

    def _take(self) -> str:
        """Return the present word, and go on to the next."""
        taken, (count, match) = self.word, next(self._words, (0, None))
        if count > MAX_WORDS:
            raise InputError(f"{self._path} holds too many objects. Give a single run's file.")
        if match:
            self._kind = match.lastgroup or ""
            self.word, self._position = match[self._kind], match.start(self._kind)
        return taken

    def fault(self, due: str, found: str | None = None) -> InputError:
        line = self._text.count("\n", 0, self._position) + 1
        found = self.word if found is None else found
        what = f"has '{found[:30]}' where {due} is due" if self.word else "ends too soon"
        return InputError(
            f"{self._path}, line {line}, {what}. It is damaged, or is not data that R's dput or "
            "ADMB wrote. Copy it again, or run the model again."
        )

    def value(self, depth: int, first_word: str = "") -> RObject:
        """Return the next value, whose first word may be taken already."""
        if depth > MAX_DEPTH:
            raise self.fault("a closing bracket")
        if first_word or self._kind in ("name", "text"):
            return self._named(first_word or self._take(), depth)
        if self._kind == "numbers":
            return RObject(NUMBERS, self._numbers())
        if self._kind == "nan":
            self._take()
            return RObject(NUMBERS, [np.nan])
        first = self._number()
        if self.word != ":":
            return RObject(NUMBERS, [first])
        self._take()
        if not max(abs(first), abs(last := self._number())) < 2**31:
            raise self.fault("a range of whole numbers", f"{first:g}:{last:g}")
        step = 1 if last >= first else -1
        return RObject(NUMBERS, range(int(first), int(last) + step, step))

    def _number(self) -> float:
        if self._kind != "number":
            raise self.fault("a value")
        return float(self._take())

    def _numbers(self) -> np.ndarray:
        numbers = []
        for word in self.word.split(",") if self.word.strip() else ():
            try:
                numbers.append(float(word))
            except ValueError:
                self._position += len(word.rstrip())
                raise self.fault("a number", word.strip()) from None
            self._position += len(word) + 1
        self._take()
        return np.array(numbers)

    def _named(self, word: str, depth: int) -> RObject:
        if word[0] in "\"'":
            return RObject(TEXTS, [word[1:-1]])
        if self.word != "(":
            return RObject(NUMBERS, [_CONSTANTS[word]]) if word in _CONSTANTS else NULL
        arguments = self._arguments(depth)
        if word == "list":
            return r_list(arguments)
        if word == "c":
            return _joined([each for _, each in arguments])
        if word == "structure" and arguments:
            (_, inner), *rest = arguments
            added = {_OLD_NAMES.get(name, name): each for name, each in rest}
            return RObject(inner.kind, inner.values, inner.attributes | added)
        return NULL

    def _arguments(self, depth: int) -> list[tuple[str, RObject]]:
        self._take()
        arguments = []
        while self.word != ")":
            name, first = "", self._take() if self._kind in ("name", "text") else ""
            if first and self.word == "=":
                self._take()
                name, first = first.strip("\"'`"), ""
            arguments.append((name, self.value(depth + 1, first)))
            if self.word == ",":
                self._take()
            elif self.word != ")":
                raise self.fault("a comma or a closing bracket")
        self._take()
        return arguments


def _joined(parts: list[RObject]) -> RObject:
    if any(part.kind not in (NUMBERS, TEXTS) or len(part.values) != 1 for part in parts):
        return NULL
    if any(part.kind == TEXTS for part in parts):
        return RObject(TEXTS, [part.texts()[0] for part in parts])
    return RObject(NUMBERS, [part.values[0] for part in parts])
