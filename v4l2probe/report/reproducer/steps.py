"""One recorded call after another, as C."""

from __future__ import annotations

import ctypes
import re
from collections import Counter
from dataclasses import dataclass, field

from v4l2probe.report.reproducer import syntax as c
from v4l2probe.report.reproducer.values import LOWEST_MAPPING, Origins, leaf
from v4l2probe.results.model import Call
from v4l2probe.uapi import structs
from v4l2probe.uapi.ioctls import Ioctl

_FILLS_POINTER = re.compile("_G_|ENUM_LINKS|QUERYBUF|DQBUF|QBUF|PREPARE_BUF")
_NOT_A_NODE = ("/dev/dma_heap/", "/dev/udmabuf")
_MOST_BYTES = 2**30


@dataclass
class CallExpression:
    """A call as an expression, in which `@` stands for the address of its argument."""

    expression: str
    name: str = ""
    """Of the argument, or else of the result."""
    kind: str = ""
    """The C type of what `name` names."""
    value: str = ""
    """The argument's initializer."""
    assignments: list[str] = field(default_factory=list)
    """Needed where an initializer cannot do."""
    before: list[str] = field(default_factory=list)


class Translator:
    def __init__(self, path: str) -> None:
        self.origins = Origins()
        self.nodes = [path]
        """The program's arguments, as they were recorded."""
        self._names: Counter[str] = Counter()
        self._before: list[str] = []

    def _name(self, stem: str) -> str:
        self._names[stem] += 1
        return f"{stem}{self._names[stem]}"

    def step(self, call: Call, *, bad_fd: bool = False) -> CallExpression:
        """`bad_fd` says that EBADF is what the call should give."""
        self._before = []
        if call.name == "open":
            step = self._open(call)
        else:
            fd = self.origins.descriptor(call.fd, invalid=bad_fd or call.errno == "EBADF")
            step = self._plain(call, fd) if call.name.islower() else self._ioctl(call, fd)
        step.before = self._before
        return step

    def _opened(self, call: Call, expression: str) -> CallExpression:
        name = self._name("fd")
        if call.result is not None and not call.errno:
            self.origins.descriptors[call.result] = name
        return CallExpression(expression, name, "int")

    def _open(self, call: Call) -> CallExpression:
        path = str(call.given.get("path", ""))
        if path.startswith(_NOT_A_NODE):
            where = c.string(path)
        else:
            self.nodes += [] if path in self.nodes else [path]
            where = f"node{self.nodes.index(path) or ''}"
        return self._opened(call, f"open({where}, {c.open_flags(call.given.get('flags', 0))})")

    def _plain(self, call: Call, fd: str) -> CallExpression:
        given, size = call.given, self.origins.size
        if call.name == "close":
            return CallExpression(f"close({fd})")
        if call.name == "dup":
            return self._opened(call, f"dup({fd})")
        if call.name in ("poll", "select"):
            events, timeout = c.events(given.get("events", 0)), c.number(given.get("timeout", 0))
            return CallExpression(f"{call.name}_one({fd}, {events}, {timeout})")
        if call.name in ("read", "write"):
            return self._transfer(call, fd)
        if call.name == "munmap":
            mapping = self.origins.addresses.pop(given.get("address", 0), "")
            if not mapping:
                raise c.Unreplayable("it unmaps memory that none of the recorded calls mapped")
            return CallExpression(f"munmap({mapping}, {size(given.get('length', 0))})")
        if call.name != "mmap":
            # What an epoll descriptor reports depends on when it was made, which is not recorded.
            raise c.Unreplayable(f"it uses {call.name}, which a reproducer cannot")
        name, offset = self._name("map"), given.get("offset", 0)
        if call.result and not call.errno:
            self.origins.addresses[call.result] = name
        of_node = fd.startswith("fd")
        place = self.origins.offset(offset) if of_node else c.number(offset)
        flags = c.mapping_flags(given.get("prot", 0), given.get("flags", 0))
        length = size(given.get("length", 0))
        return CallExpression(f"mmap(NULL, {length}, {flags}, {fd}, {place})", name, "char *")

    def _transfer(self, call: Call, fd: str) -> CallExpression:
        count = self.origins.size(call.given.get("count", 0))
        data = self._name("data")
        if int(call.given.get("count", 0)) > _MOST_BYTES:
            raise c.Unreplayable("it passes a count that is larger than its memory")
        if "address" in call.given:
            # The compiler refuses a bad pointer that it can see.
            address = c.number(call.given["address"], hexadecimal=True)
            self._before.append(f"char *volatile {data} = (char *){address};")
        else:
            self._before.append(f"char *{data} = memory({count});")
        return CallExpression(f"{call.name}({fd}, {data}, {count})")

    def _ioctl(self, call: Call, fd: str) -> CallExpression:
        request = c.request_named(call.name)
        head = f"ioctl({fd}, {request.name}"
        if "address" in call.given:
            return CallExpression(
                f"{head}, (void *){c.number(call.given['address'], hexadecimal=True)})"
            )
        if request.argument is None:
            return CallExpression(f"{head}, NULL)")
        stem = request.name.removeprefix("VIDIOC_").rpartition("IOC_")[2].lower()
        step = CallExpression(f"{head}, @)", self._name(stem), c.type_of(request.argument))
        members = {path: self._member(request, call, path) for path in call.given if path != "fill"}
        if request.name == "VIDIOC_QBUF" and not {"index", "fill"} & set(call.given):
            # A 0 is not recorded, and yet it may be what DQBUF returned.
            index = self.origins.index(call.given.get("type", 0), 0)
            members = members if index == "0" else {"index": index, **members}
        self._initialize(step, request, call, self._with_arrays(request, call, members))
        if call.result is not None and not call.errno:
            self.origins.learn(call, step.name)
            if call.name == "UDMABUF_CREATE":
                self._before.append(f"int {(made := self._name('dmabuf'))};")
                step.expression = f"{made} = {step.expression}"
                self.origins.descriptors[call.result] = made
        return step

    def _initialize(
        self, step: CallExpression, request: Ioctl, call: Call, members: dict[str, str]
    ) -> None:
        if not step.kind.startswith("struct"):
            step.value = f"{{ {members.get('value', 0)} }}"
        elif "fill" not in call.given:
            step.value = c.braces(members)
        else:
            fill = c.number(call.given["fill"], hexadecimal=True)
            step.assignments.append(f"memset(&{step.name}, {fill}, sizeof({step.name}));")
            for path, value in members.items():
                target = f"{step.name}.{path}"
                if isinstance(text := call.given.get(path), str):
                    size = min(len(text) + 1, ctypes.sizeof(c.member_type(request.argument, path)))
                    step.assignments.append(f"memcpy({target}, {value}, {size});")
                else:
                    step.assignments.append(f"{target} = {value};")

    def _with_arrays(self, request: Ioctl, call: Call, members: dict[str, str]) -> dict[str, str]:
        """Planes and controls are recorded as if they were part of the structure."""
        array, length = "controls", call.given.get("count", 0)
        if request.argument is structs.v4l2_buffer and call.given.get("type") in (9, 10):
            array, length = "m.planes", "VIDEO_MAX_PLANES"
        elif request.argument is not structs.v4l2_ext_controls or not length:
            return members
        inner = [path for path in members if path.startswith(f"{array}[")]
        elements = {path.removeprefix(array): members.pop(path) for path in inner}
        length = length if array == "m.planes" else c.number(length)
        value = c.braces(elements) if elements else "{ { 0 } }"
        members.setdefault(array, f"(struct {c.POINTED[array].__name__}[{length}]){value}")
        return members

    def _member(self, request: Ioctl, call: Call, path: str) -> str:
        kind, value, name = c.member_type(request.argument, path), call.given[path], leaf(path)
        buffer = request.argument in (structs.v4l2_buffer, structs.v4l2_exportbuffer)
        if isinstance(value, str):
            return c.constant(request, path, value)
        if name == "userptr":
            return self.origins.returned(call, path) or self._user_memory(call, path)
        if kind is ctypes.c_void_p or name.startswith("ptr_") or name == "routes":
            return self._pointer(call, value, "void *" if kind is ctypes.c_void_p else "long")
        if name == "value64" and call.given.get(path.replace(name, "size")):
            return self._pointer(call, value, "long")
        if name in ("fd", "request_fd") and request.name != "VIDIOC_EXPBUF":
            own = self.origins.returned(call, path) if name == "fd" else ""
            return own or self._descriptor(value)
        if name == "memfd":
            return f"sealed_memfd({self.origins.size(call.given.get('size', 0))})"
        if buffer and path == "index":
            return self.origins.index(call.given.get("type", 0), value)
        planes = path == "length" and call.given.get("type") in (9, 10)
        sized = (buffer and name in ("length", "bytesused")) or path in ("len", "size")
        return (
            self.origins.size(value) if sized and not planes else c.constant(request, path, value)
        )

    def _descriptor(self, value: int) -> str:
        # A number far above any that is in use was made up, and is as invalid here.
        made_up = not 0 < value < 1000
        return c.number(value) if made_up else self.origins.descriptor(value)

    def _pointer(self, call: Call, value: int, cast: str) -> str:
        if value < LOWEST_MAPPING:
            return f"({cast}){c.number(value, hexadecimal=True)}"
        if not _FILLS_POINTER.search(call.name) or "controls" in call.given:
            raise c.Unreplayable(f"the data that {call.name} points to was not recorded")
        return f"({cast})memory(1 << 24)"

    def _user_memory(self, call: Call, path: str) -> str:
        address = int(call.given[path])
        if address < LOWEST_MAPPING:
            return c.number(address, hexadecimal=True)
        if address not in self.origins.addresses:
            name = self.origins.addresses[address] = self._name("user")
            length = self.origins.size(call.given.get(re.sub("m.userptr$", "length", path), 0))
            misplaced = f" + {address % 4096}" * bool(address % 4096)
            self._before.append(f"char *{name} = memory({length}{misplaced}){misplaced};")
        return f"(unsigned long){self.origins.addresses[address]}"
