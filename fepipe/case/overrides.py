"""Changing a typed case by path, as `--set` does."""

import copy
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from fepipe.case.distributions import KEYS as _DISTRIBUTION_KEYS
from fepipe.errors import InputError

_REPLACES = {"std": "cov", "cov": "std"}
_TEXT_KEYS = ("title", "name", "group", "sheet", "column", "file", "mesh")


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    """PATH=VALUE texts as overrides. A value is read as TOML where it can be, else as text."""
    overrides: dict[str, Any] = {}
    for setting in settings:
        path, equals, text = (part.strip() for part in setting.partition("="))
        if not equals or not path:
            raise InputError(f'--set "{setting}" is not PATH=VALUE. Write it as --set "soaking.0.width=4 m".')
        try:
            value = tomllib.loads(f"value = {text}")["value"]
        except (ValueError, RecursionError):
            value = text
        overrides.pop(path, None)
        is_text = path.rpartition(".")[2] in _TEXT_KEYS and not isinstance(value, str)
        overrides[path] = text if is_text else value
    return overrides


def apply(typed: Mapping[str, Any], overrides: Mapping[str, Any], name: str) -> dict[str, Any]:
    """A changed copy. None removes a key, and the number after a list's last entry adds one."""
    result = copy.deepcopy(dict(typed))
    for path, value in overrides.items():
        parts = path.replace("[", ".").replace("]", "").split(".")
        node: Any = result
        for depth, part in enumerate(parts):
            key: Any = part
            if isinstance(node, list):
                if not (part.isascii() and part.isdigit() and int(part[:9]) <= len(node)):
                    raise InputError(
                        f"{name}: cannot set {path}: {'.'.join(parts[:depth])} has {len(node)} entries, "
                        "numbered from 0. Use one of those numbers, or the next to add an entry."
                    )
                key = int(part)
                node.extend([None] * (key == len(node)))
            if depth == len(parts) - 1:
                _put(node, key, value)
                break
            child, following = node[key] if isinstance(node, list) else node.get(key), parts[depth + 1]
            if child is None:
                child = [] if following.isdigit() else {}
            elif not isinstance(child, dict | list):
                if following not in _DISTRIBUTION_KEYS:
                    raise InputError(
                        f"{name}: cannot set {path}: {part} is a value, not a table. Shorten the path."
                    )
                child = {"mean": child}
            node[key] = node = child
    return result


def _put(node: Any, key: Any, value: Any) -> None:
    node[key] = copy.deepcopy(value.item() if hasattr(value, "item") else value)
    if value is None:
        del node[key]
    elif key in _REPLACES:
        node.pop(_REPLACES[key], None)
