"""Writing results, so that a failed run leaves the earlier ones whole and no input is overwritten."""

import json
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from fepipe.arrays import Floats
from fepipe.errors import InputError

RESULT_FILE = "result.json"
RESULT_FORMAT = 1


@contextmanager
def staged(folder: Path, inputs: Iterable[Path]) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` once all of them are written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        stage = Path(tempfile.mkdtemp(prefix=".fepipe-", dir=folder))
        try:
            yield stage
            files = sorted(stage.iterdir(), key=lambda file: file.name == RESULT_FILE)
            sources = [source for source in inputs if source.exists()]
            for target in (folder / file.name for file in files):
                if target.is_dir() or (target.exists() and any(map(target.samefile, sources))):
                    what = "a folder" if target.is_dir() else "an input of this run"
                    raise InputError(
                        f"{target} is {what}, and a result would replace it. Choose another --out."
                    )
            for file in files:
                file.replace(folder / file.name)
        finally:
            shutil.rmtree(stage, ignore_errors=True)
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder}: {error.strerror or error}. Choose another --out."
        ) from None


def json_text(document: Mapping[str, Any]) -> str:
    """Strict JSON: a number that is not finite becomes null."""
    return json.dumps(_plain(document), indent=2, allow_nan=False)


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return float(value) if np.isfinite(value) else None
    return value.item() if isinstance(value, np.generic) else value


def write_columns(path: Path, columns: Mapping[str, Floats]) -> None:
    """A CSV file of numbers. The headings are fepipe's own, never a user's text."""
    rows = len(next(iter(columns.values())))
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(columns) + "\n")
        for start in range(0, rows, 65536):
            block = np.column_stack([column[start : start + 65536] for column in columns.values()])
            np.savetxt(file, block, fmt="%.10g", delimiter=",")


def write_vtu(path: Path, x: Floats, fields: Mapping[str, Floats]) -> None:
    """The line and its nodal fields, for ParaView."""
    import meshio

    points = np.column_stack([x, np.zeros((x.size, 2))])
    elements = np.column_stack([np.arange(x.size - 1), np.arange(1, x.size)])
    meshio.Mesh(points, [("line", elements)], point_data=dict(fields)).write(path, file_format="vtu")
