"""Rows of a text table, whatever its encoding and delimiter."""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from fepipe.errors import InputError
from fepipe.io.quantities import is_unit
from fepipe.io.tables.cells import is_missing, is_value
from fepipe.io.tables.options import MAX_ROWS, TableOptions
from fepipe.io.text import detect_encoding

HEAD = 400
"""Lines from which the dialect and the header are found."""
_LONGEST_LINE = 1_000_000
DELIMITERS = {
    "\t": "tab",
    ";": "semicolon",
    "|": "bar",
    ",": "comma",
    " ": "space",
    "  ": "aligned",
    "": "none",
}
_WORD = re.compile(
    r'"([^"]*)"|(\d{1,4}[-./]\d{1,2}[-./]\d{1,4} \d{1,2}:\S+(?: [AP]M)?|\S+(?: +[\[(][^\])]*[\])])?)'
)


@dataclass(frozen=True)
class Delimited:
    """A text table with its dialect settled."""

    path: Path
    encoding: str
    delimiter: str

    @property
    def description(self) -> str:
        """The dialect in words."""
        name = DELIMITERS.get(self.delimiter, self.delimiter)
        return f"{self.encoding.replace('-sig', '')} text, " + (
            f"{name} delimited" if self.delimiter else "one column"
        )

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each row's first line number, and its cells."""
        lines = _lines(self.path, self.encoding)
        if self.delimiter in ("", " ", "  "):
            yield from enumerate((_split(line, self.delimiter) for line in lines), 1)
            return
        reader, number = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True), 1
        try:
            for row in reader:
                if reader.line_num > number + 20:
                    raise csv.Error
                yield number, row
                number = reader.line_num + 1
        except csv.Error:
            raise InputError(
                f"{self.path}, row {number}: a quotation mark is never closed. Remove it."
            ) from None


def open_delimited(path: Path, options: TableOptions) -> Delimited:
    """Find the dialect, refusing a file past the row limit before reading it as text."""
    sample, feeds, returns = b"", 0, 0
    with path.open("rb") as file:
        while block := file.read(1 << 22):
            if not sample or (sample.isascii() and b"\0" not in sample and not block.isascii()):
                sample = block if not sample else block[block.find(b"\n") + 1 :]
            feeds, returns = feeds + block.count(b"\n"), returns + block.count(b"\r")
            if max(feeds, returns) > MAX_ROWS + HEAD:
                raise InputError(f"{path} has more than {MAX_ROWS:,} rows, which is the limit. Split it.")
    try:
        encoding = codecs.lookup(options.encoding).name if options.encoding else detect_encoding(sample)
        "".encode(encoding)
    except (LookupError, ValueError):
        raise InputError(
            f'{path}: "{options.encoding}" is not a known encoding. Try utf-8 or cp1251.'
        ) from None
    if options.delimiter is None:
        return Delimited(path, encoding, _sniff(path, list(islice(_lines(path, encoding), HEAD)), options))
    delimiter = {name: mark for mark, name in DELIMITERS.items()}.get(options.delimiter, options.delimiter)
    if delimiter not in DELIMITERS:
        raise InputError(
            f'{path}: "{delimiter}" is not a delimiter. Choose from {", ".join(DELIMITERS.values())}.'
        )
    return Delimited(path, encoding, delimiter)


def _lines(path: Path, encoding: str) -> Iterator[str]:
    try:
        with path.open(encoding=encoding) as file:
            while line := file.readline(_LONGEST_LINE):
                if len(line) == _LONGEST_LINE or "\0" in line:
                    raise InputError(f"{path} is not a table of text. Save it as CSV or xlsx.")
                yield line
    except UnicodeError:
        raise InputError(
            f"{path} is not {encoding} text throughout. Save it as UTF-8, or name its encoding."
        ) from None


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == "":
        return [line.strip().strip('"')]
    if delimiter == "  ":
        return [cell.strip('"') for cell in re.split(r"\s{2,}|\t", line.strip())]
    if delimiter == " ":
        return [quoted or word for quoted, word in _WORD.findall(line)]
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return [line]


def _commonest(counts: Iterable[int]) -> int:
    return Counter(counts).most_common(1)[0][0]


def _sniff(path: Path, lines: list[str], options: TableOptions) -> str:
    lines = [line for line in lines if line.strip()]
    if not lines:
        raise InputError(f"{path} is empty. Give a table with a heading and rows of values.")
    if stated := re.fullmatch(r'"?sep=([\t;|, ])"?[;,]*\s*', lines[0], re.IGNORECASE):
        return stated[1]
    data = [line for line in lines[len(lines) // 3 :] if re.search(r"\d", line)] or lines
    for delimiter in "\t;|":
        if _commonest(len(_split(line, delimiter)) for line in reversed(data)) > 1:
            return delimiter

    # Commas and spaces also stand inside numbers, so they must split a heading as they split the data.
    def worded(cells: list[str]) -> bool:
        return not any(map(is_value, cells)) and not all(map(is_missing, cells))

    single = sum(is_value(cell) for line in data for cell in _split(line, "")) > 0.8 * len(data)
    for delimiter in (",", "  ", " "):
        width = _commonest(len(_split(line, delimiter)) for line in reversed(data))
        rows = [_split(line, delimiter) for line in lines]
        if width == 1:
            continue
        first = next((i for i, row in enumerate(rows) if len(row) == width and any(map(is_value, row))), 0)
        headings = [row for row in rows if len(row) >= width and worded(row)]
        if single and not re.match(r'\s*"?\d+[-./]\d+[-./]\d+', data[-1]):
            # "4,9" under "Pressure, MPa" is one column; under "x,y" it is two.
            above = [row for row in rows[:first] if worded(row)]
            if not above and not headings:
                raise InputError(
                    f'{path}: "{data[-1].strip()[:30]}" may be one number or two, and no heading tells. '
                    f"Add one, or use {options.spell('delimiter', 'none')} or "
                    f"{options.spell('delimiter', DELIMITERS[delimiter])}."
                )
            uneven = any(len(row) < width and is_value(row[0]) for row in rows[first:] if row)
            if above and len(above[-1]) == width and not uneven and not _is_unit_of(above[-1]):
                return delimiter
        elif headings or not any(map(worded, rows[:first])) or delimiter == " ":
            if delimiter != "," or not all(
                re.fullmatch(r"[\d,.+\-eE]+(?:\s+[\d,.+\-eE]+)+\s*", s) and ", " not in s for s in data
            ):
                return delimiter
        elif (
            delimiter == ","
            and any(len(row) > 1 and worded(row) for row in rows[:first])
            and " " not in data[-1].strip()
        ):
            return delimiter
    return ""


def _is_unit_of(heading: list[str]) -> bool:
    """Whether the second of two words is the unit of the first, not a column such as "t" or "h"."""
    return (
        len(heading) == 2
        and is_unit(heading[1].strip())
        and (len(heading[1].strip()) > 1 or len(heading[0]) > 2)
    )
