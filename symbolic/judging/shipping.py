"""Pickling for a worker, which has neither the user's script nor any module that it cannot import."""

from __future__ import annotations

import io
import sys
from functools import cached_property
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle

from ..lifetimes.custom import FormulaLifetime

_OURS = __name__.partition(".")[0]


def shipped(value: object) -> bytes:
    stream = io.BytesIO()
    _Pickler(stream).dump(value)
    return stream.getvalue()


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, FormulaLifetime):
            # Its compiled functions hold NumPy's state, so they are made again from the formula.
            return _formula_lifetime, (type(value), value._source | value._given)
        if isinstance(value, cached_property):
            # Before Python 3.12 it holds a lock.
            return cached_property, (value.func,), {"attrname": value.attrname}
        if isinstance(value, type | FunctionType):
            module = sys.modules.get(value.__module__)
            if module and _needs_copying(module):
                cloudpickle.register_pickle_by_value(module)
        return super().reducer_override(value)


def _formula_lifetime(kind: type[FormulaLifetime], given: dict[str, Any]) -> FormulaLifetime:
    lifetime = object.__new__(kind)
    FormulaLifetime.__init__(lifetime, **given)
    return lifetime


def _needs_copying(module: ModuleType) -> bool:
    """Whether its name would not lead the worker to it, or importing it would run the call that we are in."""
    name, source = module.__name__, getattr(module, "__file__", None)
    top = name.partition(".")[0]
    if top in (_OURS, "__main__") or top in sys.stdlib_module_names or name not in sys.modules:
        return False
    if source and not source.endswith(".py"):
        return False
    return getattr(module.__spec__, "_initializing", False) or not source or _origin(name) != source


def _origin(name: str) -> str | None:
    """The file that a fresh import would run."""
    parts, spec, folders = name.split("."), None, None
    for depth in range(1, len(parts) + 1):
        specs = (finder.find_spec(".".join(parts[:depth]), folders) for finder in sys.meta_path)
        try:
            spec = next(filter(None, specs))
        except (StopIteration, KeyError):
            return None
        folders = list(spec.submodule_search_locations or ())
    return spec.origin if spec else None
