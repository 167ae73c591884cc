"""A stand-in for plots and widgets where nobody is looking: it accepts any use and does nothing."""

import dis
import sys
from collections.abc import Iterator
from types import FrameType
from typing import Any

import numpy as np

_UNPACK = dis.opmap["UNPACK_SEQUENCE"]


class Inert:
    """Every attribute, call, item and sum of it is itself."""

    def _itself(self, /, *args: Any, **kwargs: Any) -> "Inert":
        return self

    __call__ = __getitem__ = __setitem__ = __enter__ = __neg__ = __abs__ = __round__ = _itself
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = _itself
    __truediv__ = __rtruediv__ = __pow__ = __lt__ = __le__ = __gt__ = __ge__ = _itself

    def __getattr__(self, name: str) -> "Inert":
        if name.startswith("__"):  # NumPy and inspect probe for protocols this way
            raise AttributeError(name)
        return self

    def __setattr__(self, name: str, value: Any) -> None:
        pass

    def __exit__(self, *exception: Any) -> None:
        pass

    def __iter__(self) -> Iterator["Inert"]:
        return self._parts(sys._getframe(1))

    def _parts(self, caller: FrameType) -> Iterator["Inert"]:
        # `line, = plot()` and `fig, (a, b, c) = subplots(3)` must both get what they ask for.
        operation, wanted = caller.f_code.co_code[caller.f_lasti : caller.f_lasti + 2]
        return iter([self] * (wanted if operation == _UNPACK else 2))

    def __array__(self, dtype: Any = None, copy: Any = None) -> np.ndarray:
        # Or NumPy would take it for a sequence nested without end.
        return np.frompyfunc(lambda _: self, 1, 1)(np.zeros(1)).astype(dtype or object)

    def __len__(self) -> int:
        return 2

    def __index__(self) -> int:
        return 1

    def __format__(self, spec: str) -> str:
        return ""

    def __mro_entries__(self, bases: tuple[Any, ...]) -> tuple[type, ...]:
        return (Inert,)


INERT = Inert()
