"""Inputs and outputs mirror each other, as do tuners and modulators. One body checks either."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any

from v4l2probe import Only, Scope, checks

Body = Callable[..., None]


def giving(scope: Scope, value: object) -> Scope:
    """The same variants under the same names, with this as their `value`."""
    return Scope(lambda _, variant: [replace(variant, value=value)], parent=scope)


def mirrored_check(
    body: Body, clause: str, each: Scope, only: Only = Only.ALWAYS, name: str = ""
) -> Body:
    """A check of its own from a shared body, so that a verdict touches only its side's clause."""

    @wraps(body)
    def copy(**fixtures: Any) -> None:
        body(**fixtures)

    copy.__name__ = name or body.__name__
    return checks(clause, each=each, only=only)(copy)
