"""Room on the interpreter's stack for deep calls, such as those of templates and queries."""

from collections.abc import Callable
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])

SLOTS = 2**15


def roomy(function: F) -> F:
    """CPython keeps frames in 16 KiB blocks, and asks the kernel for one at each crossing.

    A page crosses a few hundred times. A frame too large for such a block gets one of twice its
    size, and all that it calls fits into the rest.
    """
    function.__code__ = function.__code__.replace(co_stacksize=SLOTS)
    return function
