"""Handing options on by name, so that no layer in between has to list them."""

import inspect
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, TypeVar

Result = TypeVar("Result")
_signature = cache(inspect.signature)


def call_with(function: Callable[..., Result], options: Mapping[str, Any]) -> Result:
    """Call `function` with those of the `options` that it has a parameter for."""
    wanted = _signature(function).parameters
    return function(**{name: value for name, value in options.items() if name in wanted})
