"""Carries a format from a pipeline's source to a capture node.

Formats are set from the source on, as dev-subdev.rst asks. Only the drivers know what each pad can
make of its input, so the choices at each source pad are tried in turn.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from typing import Any, NamedTuple

from v4l2probe.check.pipeline import as_rect
from v4l2probe.device.formats import is_video, picture, set_format
from v4l2probe.device.graph import Entity, Graph, Hop, Link, Pad, set_pad_format
from v4l2probe.device.node import Node
from v4l2probe.device.routing import open_subdev
from v4l2probe.profile.model import FormatChoice, NodeFormat, PadFormat, Rectangle
from v4l2probe.uapi import fourcc, ioctls
from v4l2probe.uapi.constants import Cap, Field, SelTarget, SubdevWhich
from v4l2probe.uapi.graph import EntityFunction
from v4l2probe.uapi.trace import Refused

_MOST_TRIES = 400
_FIELDS = {int(field): field.name for field in Field if field > Field.NONE}
_TARGETS = {"crop": SelTarget.CROP, "compose": SelTarget.COMPOSE}


class Signal(NamedTuple):
    """What the two ends of a link must agree on."""

    code: int
    width: int
    height: int
    field: int

    def suits(self, sink: Signal) -> bool:
        return self[:3] == sink[:3] and sink.field in (self.field, Field.NONE)


def format_choice(node: Node) -> FormatChoice:
    now = picture(node.get_format())
    code = fourcc.decode(now.pixelformat)
    return FormatChoice(now.width, now.height, code, field=_FIELDS.get(now.field, ""))


class Propagation(ExitStack):
    """Holds the handles that it needs. Of the other video nodes, it sets those that it `may`."""

    def __init__(self, graph: Graph, node: Entity, may: Callable[[Entity], bool]) -> None:
        super().__init__()
        self.wish = FormatChoice()
        """Where the node is set to what reaches it, the members that this gives have to hold."""
        self._graph, self._node, self._may = graph, node, may
        self._hops = graph.hops(node)
        self._handles: dict[int, Node] = {}
        self._formats: dict[tuple[int, int], list[str]] = {}
        self._tries = 0
        self._tried: set[tuple[Link, Signal]] = set()
        self._pads: dict[tuple[Pad, int], None] = {}
        self._nodes: dict[Entity, None] = {}
        self._cropped: set[tuple[Pad, int, str]] = set()

    def _open(self, entity: Entity) -> Node:
        if entity.id not in self._handles:
            self._handles[entity.id] = self.enter_context(open_subdev(entity))
        return self._handles[entity.id]

    def _ask(self, request: ioctls.Ioctl, pad: Pad, stream: int, **members: Any) -> Any:
        entity = self._graph.owner(pad)
        where = {"which": SubdevWhich.ACTIVE, "pad": pad.index, "stream": stream}
        return self._open(entity).ask(request, **where, **members) if entity.is_subdev else None

    def _get(self, pad: Pad, stream: int) -> Signal | None:
        answer = self._ask(ioctls.SUBDEV_G_FMT, pad, stream)
        return answer and Signal(*(getattr(answer.format, name) for name in Signal._fields))

    def _codes(self, pad: Pad, stream: int) -> Iterator[int]:
        for index in range(64):
            if not (entry := self._ask(ioctls.SUBDEV_ENUM_MBUS_CODE, pad, stream, index=index)):
                return
            yield entry.code

    def _uncrop(self, pad: Pad, stream: int, signal: Signal) -> None:
        """Some drivers keep the rectangles of an earlier, smaller format."""
        whole = as_rect(Rectangle(signal.width, signal.height))
        for name, target in _TARGETS.items():
            now = self._ask(ioctls.SUBDEV_G_SELECTION, pad, stream, target=target)
            differs = now and bytes(now.r) != bytes(whole)
            if differs and self._ask(
                ioctls.SUBDEV_S_SELECTION, pad, stream, target=target, r=whole
            ):
                self._cropped.add((pad, stream, name))

    def _set(self, pad: Pad, stream: int, signal: Signal) -> Signal | None:
        """What the pad then has."""
        self._pads[pad, stream] = None
        if self._get(pad, stream) not in (None, signal):
            with suppress(Refused):
                subdev = self._open(self._graph.owner(pad))
                set_pad_format(subdev, pad.index, stream, **signal._asdict())
            if pad.is_sink:
                self._uncrop(pad, stream, signal)
        return self._get(pad, stream)

    def _stored_as(self, entity: Entity, code: int) -> list[str]:
        """Without IO_MC, a node does not say which of its formats go with a code."""
        if (entity.id, code) not in self._formats:
            node = self._open(entity)
            by_code = node.call(ioctls.QUERYCAP).device_caps & Cap.IO_MC
            found = node.enumerate(
                ioctls.ENUM_FMT, type=node.buffer_type, mbus_code=by_code and code
            )
            self._formats[entity.id, code] = [fourcc.decode(each.pixelformat) for each in found]
        return self._formats[entity.id, code]

    def _takes_video(self, entity: Entity) -> bool:
        return entity.is_video_node and is_video(self._open(entity).buffer_type)

    def _stores(self, entity: Entity, signal: Signal) -> bool:
        now = format_choice(self._open(entity))
        same_size = (now.width, now.height) == (signal.width, signal.height)
        return same_size and now.pixelformat in self._stored_as(entity, signal.code)

    def _store(self, entity: Entity, signal: Signal) -> bool:
        """Sets a capture node to what reaches it."""
        node = self._open(entity)
        present, offered = format_choice(node).pixelformat, self._stored_as(entity, signal.code)
        wish = self.wish if entity is self._node else FormatChoice()
        if wish.width not in (0, signal.width) or wish.height not in (0, signal.height):
            return False
        if wish.pixelformat and present not in offered:
            return False
        field = Field[wish.field] if wish.field else signal.field
        for code in [present] if present in offered else offered[:1]:
            with suppress(Refused):
                set_format(node, node.buffer_type, signal.width, signal.height, code, field)
        return self._stores(entity, signal)

    def _onward(self, sink: Pad, stream: int) -> Iterator[tuple[Pad, int]]:
        """The source pads that may carry on what enters at this pad."""
        entity = self._graph.owner(sink)
        for pad in entity.pads:
            if entity.routes is None and not pad.is_sink:
                yield pad, 0
            for route in entity.routes or ():
                ends = route.sink_pad, route.sink_stream, route.source_pad
                if route.active and ends == (sink.index, stream, pad.index):
                    yield pad, route.source_stream

    def _passes(self, link: Link, stream: int, fit: bool, seen: frozenset[int]) -> bool:
        """Whether a link that leads elsewhere is valid, with all behind it. STREAMON asks that."""
        signal, entity = self._get(link.source, stream), self._graph.owner(link.sink)
        if signal is None or entity.id in seen:
            return True
        if self._takes_video(entity):
            if fit and self._may(entity):
                self._nodes[entity] = None
                return self._stores(entity, signal) or self._store(entity, signal)
            return self._stores(entity, signal)
        taken = self._set(link.sink, stream, signal) if fit else self._get(link.sink, stream)
        onward = list(self._onward(link.sink, stream))
        results = [self._branches(*each, fit, seen | {entity.id}) for each in onward]
        return (taken is None or signal.suits(taken)) and all(results)

    def _branches(self, source: Pad, stream: int, fit: bool, seen: frozenset[int]) -> bool:
        own = {hop.link for hop in self._hops}
        links = [k for k in self._graph.links if k.enabled and k.source == source and k not in own]
        results = [self._passes(link, stream, fit, seen) for link in links]
        return all(results)

    def _differs(self, hop: Hop) -> bool:
        signal, sink = self._get(hop.link.source, hop.stream), self._get(hop.link.sink, hop.stream)
        return bool(signal and sink and not signal.suits(sink))

    def pads_agree(self) -> bool:
        """Whether every link between two sub-devices has equal ends, as far as it leads here."""
        return not any(self._differs(hop) for hop in self._hops)

    def is_fed(self) -> bool:
        """The pad before the node has no format if no route ends in it."""
        for hop in self._hops[:1]:
            entity = self._graph.owner(hop.link.source)
            if entity.is_subdev and self._get(hop.link.source, hop.stream) is None:
                return not any(self._get(pad, 0) for pad in entity.pads)
        return True

    def branches_agree(self) -> bool:
        return all(self._branches(h.link.source, h.stream, False, frozenset()) for h in self._hops)

    def node_agrees(self) -> bool:
        """A node that cannot be given the size of its source scales, pads or crops."""
        signal = self._get(self._hops[0].link.source, self._hops[0].stream) if self._hops else None
        if signal is None or not self._takes_video(self._node) or self._stores(self._node, signal):
            return True
        node = self._open(self._node)
        tried = node.get_format()
        picture(tried).width, picture(tried).height = signal.width, signal.height
        node.attempt(ioctls.TRY_FMT, tried)
        takes_size = (picture(tried).width, picture(tried).height) == (signal.width, signal.height)
        stored = format_choice(node).pixelformat in self._stored_as(self._node, signal.code)
        return stored and not takes_size

    def node_matches(self) -> bool:
        """Whether it is a video node, with just the size, format and field order of its source."""
        signal = self._get(self._hops[0].link.source, self._hops[0].stream) if self._hops else None
        if not (signal and self._takes_video(self._node) and self._stores(self._node, signal)):
            return False
        return bool(picture(self._open(self._node).get_format()).field == signal.field)

    def adapt_node(self) -> bool:
        """Sets the node to the pads as they are."""
        signal = self._get(self._hops[0].link.source, self._hops[0].stream)
        return bool(signal and self._store(self._node, signal))

    def _choices(self, hop: Hop, given: Signal | None, goal: Signal, exact: bool) -> list[Signal]:
        """For a source pad whose entity is `given` a signal, or makes its own."""
        now = self._get(hop.link.source, hop.stream)
        assert now is not None
        likely = [now.code, given.code] if given else [now.code]
        codes = list(dict.fromkeys([*likely, *self._codes(hop.link.source, hop.stream)]))
        wanted = format_choice(self._open(self._node)).pixelformat
        fitting = [code for code in codes if wanted in self._stored_as(self._node, code)]
        codes = fitting if exact and hop is self._hops[0] else [*likely, *fitting, *codes]
        # Small pictures take less memory and time, so a source is first asked for the smaller.
        sizes = [given, goal] if given else sorted([goal, now], key=lambda s: s.width * s.height)
        return list(dict.fromkeys(size._replace(code=code) for code in codes for size in sizes))

    def _carry(self, hops: Sequence[Hop], given: Signal | None, goal: Signal, exact: bool) -> bool:
        """From the first hop's source on. With `exact`, the node's format has to stay."""
        hop = hops[0]
        source, sink = hop.link.source, hop.link.sink
        if self._get(source, hop.stream) is None:
            entity = self._graph.owner(source)
            if self._takes_video(entity) and (now := self._get(sink, hop.stream)):
                fed = format_choice(self._open(entity))
                given = self._set(
                    sink, hop.stream, now._replace(width=fed.width, height=fed.height)
                )
            return len(hops) == 1 or self._carry(hops[1:], given, goal, exact)
        if given:
            self._uncrop(source, hop.stream, given)
        # A multiplexer that does not follow this input is routed from another.
        switches = self._graph.owner(source).function == EntityFunction.VID_MUX
        for choice in [given] if switches and given else self._choices(hop, given, goal, exact):
            self._tries += 1
            if self._tries > _MOST_TRIES:
                break
            signal = self._set(source, hop.stream, choice)
            if not signal or (switches and given and signal[:3] != given[:3]):
                continue
            if (hop.link, signal) in self._tried:
                continue
            self._tried.add((hop.link, signal))
            if not self._branches(source, hop.stream, True, frozenset()):
                continue
            if len(hops) == 1:
                if (self._stores if exact else self._store)(self._node, signal):
                    return True
                continue
            taken = self._set(sink, hop.stream, signal)
            if (not taken or signal.suits(taken)) and self._carry(hops[1:], taken, goal, exact):
                return True
        return False

    def carry(self, path: Sequence[Link], *, exact: bool) -> bool:
        """Sets the pads of a path, which must be wired. False if no way was found."""
        now = picture(self._open(self._node).get_format())
        self._tries, self._tried = 0, set()
        by_link = {hop.link: hop for hop in self._hops}
        if not self.is_fed() or not by_link.keys() >= set(path):
            return False
        # Where routes are unknown, any other input of an entity may be the one that counts.
        for hop in reversed(self._hops):
            if hop.link not in path and self._differs(hop):
                signal = self._get(hop.link.source, hop.stream)
                assert signal is not None
                self._set(hop.link.sink, hop.stream, signal)
        hops = [by_link[link] for link in path]
        return self._carry(hops, None, Signal(0, now.width, now.height, now.field), exact)

    def _rectangles(self, pad: Pad, stream: int, signal: Signal) -> Iterator[tuple[str, Rectangle]]:
        """Those that were set, and those that S_FMT on a sink would reset to the whole frame."""
        entity = self._graph.owner(pad)
        for name, target in _TARGETS.items():
            if now := self._ask(ioctls.SUBDEV_G_SELECTION, pad, stream, target=target):
                found = Rectangle(now.r.width, now.r.height, now.r.left, now.r.top)
                partial = found != Rectangle(signal.width, signal.height)
                now.which = SubdevWhich.TRY
                if (pad, stream, name) in self._cropped or (
                    partial
                    and any(each.is_sink for each in entity.pads)
                    and self._open(entity).ask(ioctls.SUBDEV_S_SELECTION, now)
                ):
                    yield name, found

    def _pad_format(self, pad: Pad, stream: int) -> Iterator[PadFormat]:
        from v4l2probe.uapi.buscodes import BUS_CODES

        names = {code: name for name, code in BUS_CODES.items()}
        # A pad for parameters or statistics has no size.
        if (signal := self._get(pad, stream)) and signal.code in names and signal.width:
            rectangles: dict[str, Any] = dict(self._rectangles(pad, stream, signal))
            where = self._graph.owner(pad).name, pad.index
            more = stream, _FIELDS.get(signal.field, "")
            yield PadFormat(*where, names[signal.code], *signal[1:3], *more, **rectangles)

    def pads(self) -> tuple[PadFormat, ...]:
        """The pads that lead to the node and those that were set, in the order to set them in."""
        own = [
            (pad, h.stream) for h in reversed(self._hops) for pad in (h.link.source, h.link.sink)
        ]
        ordered = dict.fromkeys([*own, *self._pads])
        return tuple(found for each in ordered for found in self._pad_format(*each))

    def nodes(self) -> tuple[NodeFormat, ...]:
        return tuple(NodeFormat(e.name, format_choice(self._open(e))) for e in self._nodes)
