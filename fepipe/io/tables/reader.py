"""Open a table, choose its columns, and read them as numbers, with an account of what was left out."""

import array
import difflib
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from fepipe.arrays import Flags, Floats, Ints
from fepipe.errors import InputError
from fepipe.io import quantities
from fepipe.io.tables import cells, dates, screening
from fepipe.io.tables.delimited import HEAD, Delimited, open_delimited
from fepipe.io.tables.header import Heading, find_header, key, row_naming
from fepipe.io.tables.options import MAX_BYTES, TableOptions
from fepipe.io.tables.workbook import Sheet, is_workbook, open_sheet
from fepipe.io.text import check_file

_TAIL = 12
"""Closing rows that are searched for summaries and footnotes."""


@dataclass
class Table:
    """A table whose header is known. `notes` say what was detected, `warnings` what was left out."""

    path: Path
    options: TableOptions
    source: Delimited | Sheet
    headings: list[Heading]
    first_row: int
    marks: set[str]
    notes: list[str]
    warnings: list[str] = field(default_factory=list)

    def column(self, name: str | None, *usual: str, option: str = "column") -> Heading:
        """The column of that name or number; without one, the one with a `usual` name, or the only one."""
        named = [heading for heading in self.headings if heading.text]
        found = self.optional(*([name] if name is not None else usual))
        if found is None and name is not None and name.isdigit() and 0 < int(name[:9]) <= len(self.headings):
            found = self.headings[int(name) - 1]
        if found is None and name is None and option == "column" and len(named) == 1:
            found = named[0]
        if found is not None:
            return found
        listing = ", ".join(heading.text for heading in named[:40])
        if name is None:
            raise InputError(
                f"{self.path}: choose a column with {self.options.spell(option, 'NAME')}. It has: {listing}."
            )
        near = difflib.get_close_matches(name, [heading.name for heading in named], n=1)
        hint = f'Did you mean "{near[0]}"? ' if near else ""
        raise InputError(f'{self.path} has no column "{name}". {hint}It has: {listing}.')

    def optional(self, *names: str) -> Heading | None:
        """The column that has the first of these names to occur."""
        for name in names:
            found = [heading for heading in self.headings if heading.answers_to(name)]
            found = [heading for heading in found if heading.text == name] or found
            if len(found) > 1:
                numbers = " or ".join(str(heading.index + 1) for heading in found)
                raise InputError(
                    f'{self.path} has several columns "{name}". Give its number instead: {numbers}.'
                )
            if found:
                return found[0]
        return None

    def read(
        self, numeric: Sequence[Heading], other: Sequence[Heading] = (), complete: bool = False
    ) -> "Rows":
        """The rows that have a number in every `numeric` column. If `complete`, a gap is an error."""
        left_out: dict[str, list[int]] = defaultdict(list)
        numbers, columns, set_apart = self._collect([*numeric, *other], numeric, left_out)
        rows = Rows(self, np.array(numbers, dtype=np.int64), columns)
        keep = np.ones(len(numbers), bool)
        for heading in numeric:
            values = rows.numbers(heading)
            if complete and np.isnan(values).any():
                raise rows.error(
                    int(np.isnan(values).argmax()), heading, "is no value. Fill the cell, or delete the row."
                )
            left_out[f"with no value of {heading.name}"] += rows.number[keep & np.isnan(values)].tolist()
            keep &= ~np.isnan(values)
            if not complete and (coded := screening.sentinels(values) & keep).any():
                code = f"where {heading.name} is {values[coded][0]:g}, a sentinel for no data"
                left_out[code] += rows.number[coded].tolist()
                keep &= ~coded
        if keep.any() and numeric and not complete:
            last = int(np.flatnonzero(keep)[-1])
            apart = set_apart and last == keep.size - 1
            found = [screening.closing_summary(rows.numbers(heading)[keep], apart) for heading in numeric]
            if found[0] and all(found) and (len(found) > 1 or found[0][1]):
                left_out[f"as a row of {found[0][0]} of the others"].append(int(rows.number[last]))
                keep[last] = False
            elif found[0] and len(found) == 1:
                self.warnings.append(
                    f"{self.path.name}: the last row, {rows.number[last]}, may be a row of {found[0][0]} of the "
                    "others. It is kept; delete it if it is no reading."
                )
        for reason, which in left_out.items():
            if which:
                listing = ", ".join(map(str, which[:8])) + (" ..." if len(which) > 8 else "")
                count = f"{len(which):,} rows" if len(which) > 1 else "1 row"
                self.warnings.append(f"{self.path.name}: left out {count} {reason} (row {listing}).")
        if not keep.any():
            wanted = " and ".join(heading.name for heading in numeric)
            chosen = "".join(f' where {column} is "{value}"' for column, value in self.options.where)
            raise InputError(f"{self.path} has no row with a value of {wanted}{chosen}. Check the names.")
        return rows.selected(keep)

    def _collect(
        self, wanted: Sequence[Heading], numeric: Sequence[Heading], left_out: dict[str, list[int]]
    ) -> tuple[Sequence[int], dict[int, list[Any]], bool]:
        """Row numbers, the wanted columns' cells, and whether the last row is set apart from the rest."""
        filters = [
            (self.column(name).index, key(value), _as_number(value)) for name, value in self.options.where
        ]
        columns: dict[int, list[Any]] = {heading.index: [] for heading in wanted}
        numbers = array.array("q")
        tail: deque[Sequence[Any]] = deque(maxlen=_TAIL)
        width, lead, empty, unchosen = len(self.headings), wanted[0], 0, 0
        for number, row in self.source.rows():
            if number < self.first_row:
                continue
            if (
                len(row) > width
                and any(map(cells.text_of, row[width:]))
                and self.source.delimiter in (",", " ")
            ):
                if cells.is_value(row[0]) or cells.is_value(row[-1]):
                    raise InputError(
                        f"{self.path}, row {number} has {len(row)} cells under {width} headings. If its numbers "
                        "hold the delimiter, save the file with semicolons or tabs."
                    )
                left_out["of text"].append(number)
                continue
            first = row[0] if row else ""
            if (first == "" or (isinstance(first, str) and first.isspace())) and not any(
                map(cells.text_of, row)
            ):
                empty += 1
                continue
            if len(row) < width:
                if (
                    self.source.delimiter in (" ", "  ")
                    and any(map(cells.is_value, row))
                    and not screening.summary_label(row)
                ):
                    raise InputError(
                        f"{self.path}, row {number} has {len(row)} cells under {width} headings, and spaces "
                        "cannot show which is missing. Write n/a in the gap."
                    )
                row = [*row, *[""] * (width - len(row))]
            if row[lead.index] == lead.text or (isinstance(first, str) and first.startswith("# ")):
                left_out["of comment or repeated headings"].append(number)
            elif filters and not all(_matches(row[index], text, value) for index, text, value in filters):
                unchosen += 1
            else:
                numbers.append(number)
                tail.append(row)
                for index, column in columns.items():
                    column.append(row[index])

        while len(tail) > 1:
            label = screening.summary_label(tail[-1])
            filled = [cell for cell in tail[-1] if cells.text_of(cell)]
            footnote = not any(map(cells.is_value, filled)) and any(
                " " in cells.text_of(cell) for cell in filled
            )
            if not (footnote or (label and not screening.summary_label(tail[0]))):
                break
            left_out[f'labelled "{label}"' if label else "of text below the table"].append(numbers.pop())
            tail.pop()
            for column in columns.values():
                column.pop()
        if empty:
            self.notes.append(f"{empty:,} empty rows skipped")
        if unchosen:
            self.notes.append(f"{unchosen:,} rows not selected")
        set_apart = len(tail) > 2 and (
            (numbers[-1] > numbers[-2] + 1 and numbers[-2] - numbers[0] == len(numbers) - 2)
            or (not cells.text_of(tail[-1][0]) and all(cells.text_of(row[0]) for row in list(tail)[:-1]))
        )
        return numbers, columns, set_apart


@dataclass
class Rows:
    """The cells read from a table, and each row's `number` in the file."""

    table: Table
    number: Ints
    cells: dict[int, list[Any]]
    _parsed: dict[int, tuple[Floats, str]] = field(default_factory=dict)

    def selected(self, keep: Flags) -> "Rows":
        """Some of the rows."""
        if keep.all():
            return self
        kept = {
            index: [cell for cell, k in zip(column, keep, strict=True) if k]
            for index, column in self.cells.items()
        }
        parsed = {index: (values[keep], unit) for index, (values, unit) in self._parsed.items()}
        return Rows(self.table, self.number[keep], kept, parsed)

    def error(self, index: int, heading: Heading, message: str) -> InputError:
        """An error that names the file, the row, the column and the cell."""
        cell = cells.text_of(self.cells[heading.index][index])[:40]
        return InputError(f'{self.table.path}, row {self.number[index]}: {heading.name} = "{cell}" {message}')

    def numbers(self, heading: Heading) -> Floats:
        """A column as typed, with NaN where it has no value."""
        if heading.index not in self._parsed:
            with self._locating(heading):
                values, mark, unit = cells.numbers(
                    self.cells[heading.index], self.table.options, self.table.marks
                )
            if mark == "," and "decimal comma" not in self.table.notes:
                self.table.notes.append("decimal comma")
            self._parsed[heading.index] = values, unit
        return self._parsed[heading.index][0]

    def unit(self, heading: Heading, stated: str | None, option: str = "unit") -> str:
        """The unit that the file or the user gives a column; "" if neither does. They must not disagree."""
        values = self.numbers(heading)
        units = [unit for unit in (heading.unit, self._parsed[heading.index][1], stated) if unit]
        if any(not quantities.same_unit(units[0], unit) for unit in units):
            raise InputError(
                f"{self.table.path}: {heading.name} is said to be both in {units[0]} and in {units[-1]}. "
                f"Correct the file, or leave out {self.table.options.spell(option, units[-1])}."
            )
        source = self.table.source
        if (
            units[:1] == ["%"]
            and isinstance(source, Sheet)
            and source.has_percent_format
            and np.nanmax(values) <= 1
        ):
            raise InputError(
                f"{self.table.path}: {heading.name} is in %, but a cell formatted as per cent stores 5 % as 0.05. "
                "Type the column as plain numbers, or export the sheet as CSV."
            )
        return units[0] if units else ""

    def quantity(
        self, heading: Heading, kind: quantities.Kind, stated: str | None, option: str | None = "unit"
    ) -> Floats:
        """A column in SI. A unit is never guessed."""
        unit = self.unit(heading, stated, option or "")
        if not unit and kind.si:
            other = f", or give {self.table.options.spell(option, kind.unit)}" if option else ""
            mend = f'Head it "{heading.name} [{kind.unit}]"{other}.'
            raise InputError(f"{self.table.path}: the column {heading.name} has no unit. {mend}")
        try:
            scale, offset = quantities.conversion(unit, kind)
        except InputError as error:
            raise InputError(f"{self.table.path}: the column {heading.name} {error}") from None
        with np.errstate(over="ignore"):
            values = self.numbers(heading) * scale + offset
        if (huge := np.abs(values) > 1e15).any():
            raise self.error(int(huge.argmax()), heading, "is beyond any physical size. Correct it.")
        return values

    def times(self, heading: Heading, stated: str | None = None) -> tuple[Floats, bool]:
        """A column of dates or of elapsed time in seconds, and whether it holds dates."""
        options, column = self.table.options, self.cells[heading.index]
        if dates.are_dates(column):
            with self._locating(heading):
                times, order = dates.seconds(column, options)
            self.table.notes.append(f"dates {order}")
            return times, True
        values, unit = self.numbers(heading), self.unit(heading, stated, "time_unit")
        called_date = any(word in key(heading.name) for word in ("date", "дата", "datum", "日期"))
        if options.dates == "excel" or (
            called_date and not unit and not ((values < 2e4) | (values > 8e4)).any()
        ):
            self.table.notes.append("Excel serial dates")
            return (values - dates.EXCEL_1970) * 86400, True
        if not unit:
            raise InputError(
                f"{self.table.path}: the column {heading.name} holds numbers with no unit. Give "
                f"{options.spell('time_unit', 'h')} for elapsed time, or {options.spell('dates', 'excel')}."
            )
        return self.quantity(heading, quantities.DURATION, stated, "time_unit"), False

    @contextmanager
    def _locating(self, heading: Heading) -> Iterator[None]:
        try:
            yield
        except cells.CellError as error:
            raise self.error(error.index, heading, str(error)) from None


def open_table(path: Path, options: TableOptions, names: Sequence[str | None] = ()) -> Table:
    """Find a table's dialect and header. The `names` of wanted columns help to find both."""
    check_file(path, MAX_BYTES)
    wanted = [name for name in names if name] + [name for name, _ in options.where]
    if options.decimal not in (None, ",", "."):
        raise InputError(f"{path}: the decimal mark must be {options.spell('decimal', ',')} or a point.")
    source: Delimited | Sheet
    try:
        if is_workbook(path):
            source = open_sheet(path, options, lambda rows: row_naming(rows[:HEAD], wanted) is not None)
        else:
            source = _in_code_page_of(open_delimited(path, options), wanted, options)
        head = [(number, row) for number, row in islice(source.rows(), HEAD) if row[:1] != ["sep="]]
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    headings, start = find_header([row for _, row in head], wanted)
    if start >= len(head):
        raise InputError(f"{path} has no rows of values. Give a table with a heading and rows below it.")
    marks = cells.decimal_marks(cell for _, row in head[start:] for cell in row)
    notes = [source.description, f"values from row {head[start][0]}"]
    return Table(
        path, replace(options, delimiter=source.delimiter), source, headings, head[start][0], marks, notes
    )


def _in_code_page_of(source: Delimited, names: list[str], options: TableOptions) -> Delimited:
    """A few letters may not reveal a code page, but a column's name that the user typed does."""
    pages = ("cp1251", "cp1252", "gbk")
    if options.encoding is None and source.encoding in pages and not "".join(names).isascii():
        for candidate in (replace(source, encoding=page) for page in (source.encoding, *pages)):
            try:
                if row_naming([row for _, row in islice(candidate.rows(), HEAD)], names) is not None:
                    return candidate
            except InputError:
                continue
    return source


def _as_number(text: str) -> float | None:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None


def _matches(cell: Any, text: str, number: float | None) -> bool:
    typed = cells.text_of(cell)
    return key(typed) == text or (number is not None and _as_number(typed) == number)
