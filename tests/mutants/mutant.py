"""A mutant is a small, plausible driver bug, made at the system-call seam."""

import pkgutil
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from importlib import import_module

from v4l2probe.device.handle import argument_for
from v4l2probe.uapi import syscalls
from v4l2probe.uapi.ioctls import Ioctl

REAL = syscalls.SystemCalls()
_MUTANTS = {}


@dataclass(frozen=True)
class Mutant:
    name: str
    check: str
    calls: frozenset
    tamper: object
    device: str
    variant: str
    bits: int
    kernel: str
    breaks: tuple


class Call:
    """One intercepted call.

    `name` is "VIDIOC_QBUF", or a method of `SystemCalls` such as "read". `arguments` are that
    method's, and may be changed before `real()`. `nth` counts this kind of call from 1. `memo` is
    a dict that lasts for the check, and `bench` is the check's.
    """

    def __init__(self, method, arguments, bench, memo):
        self._method, self._result = method, None
        self.arguments, self.bench, self.memo = list(arguments), bench, memo
        self.fd = arguments[0]
        self.request = arguments[1] if method == "ioctl" else None
        self.argument = arguments[2] if method == "ioctl" else None
        self.name = self.request.name if self.request else method
        self.nth = memo[self.name, "nth"] = memo.get((self.name, "nth"), 0) + 1

    def real(self):
        """Makes the call, once. Returns its result, or a negated errno."""
        if self._result is None:
            self._result = getattr(REAL, self._method)(*self.arguments)
        return self._result

    def ioctl(self, request, argument=None, /, **members):
        """Another ioctl on the same handle, unseen by the check. Its argument, or None."""
        argument = argument_for(request, **members) if argument is None else argument
        return argument if REAL.ioctl(self.fd, request, argument) >= 0 else None

    @property
    def queue(self):
        """The check's own queue."""
        return self.bench.queues[0]


def mutant(check, *calls, breaks="", on="vivid-webcam", variant="", name="", bits=64, kernel=""):
    """Registers `tamper(call)` for these calls: ioctls, or names such as "read".

    It returns the result that the check is to see, or None for the real one. It acts only while
    the check's body runs, on the device `on`, in the first variant whose name holds `variant`.
    `breaks` names the clauses that the failure must cite, unless the check has only one.
    With `bits=32`, its check applies only in a 32-bit program, and with `kernel="debug"` only
    on that kernel.
    """

    def register(tamper):
        names = frozenset(call.name if isinstance(call, Ioctl) else call for call in calls)
        target = on, variant, bits, kernel
        made = Mutant(name or tamper.__name__, check, names, tamper, *target, tuple(breaks.split()))
        assert _MUTANTS.setdefault((check, made.name), made) is made, f"{made.name} is taken"
        return tamper

    return register


def answers(check, name, call, *, instead_of, gives, **target):
    """A driver that gives one errno for another, where 0 is success."""

    @mutant(check, call, name=name, **target)
    def tamper(call):
        return -gives if min(call.real(), 0) == -instead_of else None


def alters(check, name, call, change, **target):
    """A driver that gets something wrong in a successful answer.

    `change` is a function of the argument, or a dict from member paths to new values. A value may
    be a function of the old one.
    """

    @mutant(check, call, name=name, **target)
    def tamper(call):
        if call.real() < 0:
            return
        if callable(change):
            change(call.argument)
            return
        for path, new in change.items():
            *owners, member = path.split(".")
            owner = call.argument
            for step in owners:
                owner = owner[int(step)] if step.isdigit() else getattr(owner, step)
            if member.isdigit():
                owner[int(member)] = new(owner[int(member)]) if callable(new) else new
            else:
                setattr(owner, member, new(getattr(owner, member)) if callable(new) else new)


def registered(check, name):
    """An earlier mutant, to aim at another check too."""
    return _MUTANTS[check, name]


@cache
def mutants():
    from . import bugs

    for module in pkgutil.iter_modules(bugs.__path__):
        import_module(f"{bugs.__name__}.{module.name}")
    return tuple(_MUTANTS.values())


class _Tampered:
    def __init__(self, bug, bench):
        self._bug, self._bench, self._memo = bug, bench, {}
        if bench.shared and bench.shared.running:
            # An earlier check has made the first one.
            self._memo["VIDIOC_STREAMON", "nth"] = 1

    def __getattr__(self, method):
        def intercept(*arguments):
            call = Call(method, arguments, self._bench, self._memo)
            result = self._bug.tamper(call) if call.name in self._bug.calls else None
            return call.real() if result is None else result

        return intercept


@contextmanager
def tampering(bug, bench):
    baseline, syscalls.kernel = syscalls.kernel, _Tampered(bug, bench)
    try:
        yield
    finally:
        syscalls.kernel = baseline
