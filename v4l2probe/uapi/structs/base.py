"""What every structure is made from."""

import ctypes
from typing import TYPE_CHECKING, Any

from v4l2probe.uapi.abi import suseconds_t, time_t


class _Closed:
    """Makes classes without a `__dict__`, so that setting a misspelt member raises."""

    def __new__(
        cls, name: str, bases: tuple[type, ...], body: dict[str, Any], packed: bool = False
    ) -> Any:
        body["__slots__"] = ()
        if packed:
            # From Python 3.14, _pack_ wants the layout named. Without bit fields they all agree.
            body.update(_pack_=1, _layout_="ms")
        return super().__new__(cls, name, bases, body)  # type: ignore[call-arg]

    def __init__(self, *arguments: Any, packed: bool = False) -> None:
        super().__init__(*arguments)


if TYPE_CHECKING:

    class Struct(ctypes.Structure):
        def __init_subclass__(cls, packed: bool = False) -> None: ...

    class Union(ctypes.Union):
        def __init_subclass__(cls, packed: bool = False) -> None: ...

else:

    class _StructType(_Closed, type(ctypes.Structure)):
        pass

    class _UnionType(_Closed, type(ctypes.Union)):
        pass

    class Struct(ctypes.Structure, metaclass=_StructType):
        """A C structure."""

    class Union(ctypes.Union, metaclass=_UnionType):
        """A C union."""


class timeval(Struct):
    _fields_ = [("tv_sec", time_t), ("tv_usec", suseconds_t)]


class timespec(Struct):
    _fields_ = [("tv_sec", time_t), ("tv_nsec", time_t)]
