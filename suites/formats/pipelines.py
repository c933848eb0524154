"""Sets the sub-devices before a capture node to the format that the node has been given."""

from __future__ import annotations

from typing import Any, NamedTuple

from v4l2probe import Bench, Cap, Graph, Node, Pad, Refused, ioctls
from v4l2probe.constants import SubdevWhich
from v4l2probe.raw import is_video, picture

from .configurations import queue_of
from .requests import reshaped


class _Signal(NamedTuple):
    """What the two ends of a link must agree on."""

    code: int
    width: int
    height: int
    field: int


class _Fitter:
    def __init__(self, bench: Bench, graph: Graph) -> None:
        self._bench, self._graph, self._type = bench, graph, queue_of(bench).type
        self._links = [link for link in graph.links if link.enabled]

    def _path(self, pad: Pad) -> str:
        return next(entity.path for entity in self._graph.entities if entity.id == pad.entity)

    def _set(self, pad: Pad, signal: _Signal) -> _Signal:
        with Node(self._path(pad)) as subdev:
            got = subdev.set_pad_format(pad.index, **signal._asdict())
        return _Signal(got.code, got.width, got.height, got.field)

    def _stored_as(self, node: Node, code: int) -> list[int]:
        entries = node.enumerate(ioctls.ENUM_FMT, type=self._type, mbus_code=code)
        return [entry.pixelformat for entry in entries]

    def _receive(self, sink: Pad, signal: _Signal) -> None:
        """Of other video nodes, only those that the profile names are ours to change."""
        entity = self._graph.entity(sink.entity)
        assert entity is not None
        if entity.is_subdev:
            self._set(sink, signal)
        elif any(other.entity == entity.name for other in self._bench.device.entry.pipeline.nodes):
            with Node(entity.path) as node:
                code, width, height, field = signal
                present = node.get_format(self._type)
                self._bench.defer(_put_back, entity.path, present)
                for stored in self._stored_as(node, code)[:1]:
                    wanted = reshaped(present, width=width, height=height, field=field)
                    picture(wanted).pixelformat = stored
                    node.call(ioctls.S_FMT, wanted)

    def _send(self, source: Pad, signal: _Signal, visited: frozenset[int]) -> bool:
        """A pad that cannot give the signal by itself may follow its entity's sink pads."""
        if self._set(source, signal) != signal and source.entity not in visited:
            for link in self._links:
                if link.sink.entity == source.entity:
                    self._send(link.source, self._set(link.sink, signal), visited | {source.entity})
        given = self._set(source, signal)
        # STREAMON validates every enabled link, even one that leads elsewhere.
        for link in self._links:
            if link.source == source and self._path(link.sink) != self._bench.device.path:
                self._receive(link.sink, given)
        return given == signal

    def fit(self, source: Pad, wanted: Any) -> bool:
        with Node(self._path(source)) as subdev:
            offered = subdev.enumerate(
                ioctls.SUBDEV_ENUM_MBUS_CODE, pad=source.index, which=SubdevWhich.ACTIVE
            )
        return any(
            self._send(
                source, _Signal(code, wanted.width, wanted.height, wanted.field), frozenset()
            )
            for code in (entry.code for entry in offered)
            if wanted.pixelformat in self._stored_as(self._bench.node, code)
        )


def _put_back(path: str, data_format: Any) -> None:
    with Node(path) as node:
        node.attempt(ioctls.S_FMT, data_format)


def fit_pipeline(bench: Bench) -> bool:
    """Lasts until the bench is cleared. False if no way was found. No link is changed."""
    graph, kind = bench.info.graph, queue_of(bench).type
    entity = graph.entity(bench.device.path) if graph else None
    if not (graph and entity and bench.info.can(Cap.IO_MC) and is_video(kind)):
        return False
    links = graph.upstream(entity)
    if not links:
        return False
    bench.preserve_pipeline()
    try:
        return _Fitter(bench, graph).fit(links[0].source, picture(bench.node.get_format(kind)))
    except Refused:
        return False
