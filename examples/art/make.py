#!/usr/bin/env python3
"""Makes this folder's textures and models from formulas. It needs only Python."""

import json
import math
import random
import struct
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

Vector = Sequence[float]
HERE = Path(__file__).parent
dice = random.Random(1)


def png(side: int, pixel: Callable[[float, float], Vector]) -> bytes:
    rows = [[pixel((x + 0.5) / side, (y + 0.5) / side) for x in range(side)] for y in range(side)]
    lines = (b"\0" + bytes(round(255 * min(max(c, 0), 1)) for p in row for c in p) for row in rows)
    kind = {1: 0, 3: 2, 4: 6}[len(rows[0][0])]
    chunks = [(b"IHDR", struct.pack(">IIBBBBB", side, side, 8, kind, 0, 0, 0)),
              (b"IDAT", zlib.compress(b"".join(lines), 9)), (b"IEND", b"")]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data)) for name, data in chunks)


def chance(*key: int) -> float:
    return zlib.crc32(struct.pack(f"{len(key)}i", *key)) * 2654435761 % 2**32 / 2**32


def noise(u: float, v: float, across: int, down: int) -> float:
    """0 to 1. It tiles."""
    (x, s), (y, t) = divmod(u * across, 1), divmod(v * down, 1)
    s, t = s * s * (3 - 2 * s), t * t * (3 - 2 * t)
    return sum(chance(int(x + i) % across, int(y + j) % down, across) * (s if i else 1 - s) * (t if j else 1 - t)
               for i in (0, 1) for j in (0, 1))


def cobble(u: float, v: float) -> tuple[float, float]:
    """The height, and a number for each stone."""
    cells = [(int(u * 7 // 1) + i, int(v * 7 // 1) + j) for i in (-1, 0, 1) for j in (-1, 0, 1)]
    near = sorted((math.hypot(x + 0.15 + 0.7 * chance(x % 7, y % 7, 1) - 7 * u, y + 0.15 + 0.7 * chance(x % 7, y % 7, 2) - 7 * v),
                   chance(x % 7, y % 7, 3)) for x, y in cells)
    inside = min(3 * (near[1][0] - near[0][0]), 1.5 - 2.2 * near[0][0]) - 0.2
    return math.tanh(2 * max(inside, 0)) * (0.6 + 0.35 * near[0][1]) + 0.05 * noise(u, v, 40, 40), near[0][1]


def write_cobbles() -> None:
    def color(u: float, v: float) -> Vector:
        height, own = cobble(u, v)
        grain = 0.88 + 0.24 * noise(u, v, 64, 64)
        stone = (0.42 + 0.2 * own, 0.41 + 0.15 * own, 0.4 + 0.08 * own)
        return [grain * (a + (b - a) * min(4 * height, 1)) for a, b in zip((0.3, 0.25, 0.18), stone)]

    def normal(u: float, v: float) -> Vector:
        rise = [(cobble(u + x, v + y)[0] - cobble(u - x, v - y)[0]) * 4 for x, y in ((0.004, 0), (0, 0.004))]
        return [0.5 + 0.5 * part for part in unit((-rise[0], rise[1], 1))]

    maps = {"color": color, "normal_gl": normal, "height": lambda u, v: cobble(u, v)[:1],
            "arm": lambda u, v: (0.55 + 0.6 * cobble(u, v)[0], 0.95 - 0.3 * cobble(u, v)[0], 0)}
    (HERE / "cobbles").mkdir(exist_ok=True)
    for name, pixel in maps.items():
        (HERE / f"cobbles/cobbles_{name}.png").write_bytes(png(256 if name == "color" else 128, pixel))


def unit(v: Vector) -> Vector:
    return [part / math.hypot(*v) for part in v]


def along(start: Vector, way: Vector, length: float) -> Vector:
    return [a + b * length for a, b in zip(start, way)]


def cross(a: Vector, b: Vector) -> Vector:
    return [a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)]


def any_way() -> Vector:
    return unit([dice.gauss(0, 1) for _ in range(3)])


@dataclass
class Part:
    image: bytes
    is_cut_out: bool = False
    vertices: list[Vector] = field(default_factory=list)
    indices: list[int] = field(default_factory=list)

    def sheet(self, rows: list[list[Vector]]) -> None:
        """Each vertex is a position, a normal and a place in the image."""
        first, width = len(self.vertices), len(rows[0])
        self.vertices += [vertex for row in rows for vertex in row]
        corners = (first + y * width + x for y in range(len(rows) - 1) for x in range(width - 1))
        self.indices += [at + step for at in corners for step in (0, 1, width, width, 1, width + 1)]

    def tube(self, rings: list[tuple[Vector, float]], sides: int, bulge: Callable[[float, float], float] = lambda u, v: 1) -> None:
        axis = unit(along(rings[-1][0], rings[0][0], -1))
        right = unit(cross(axis, (0.1, 0, 1)))

        def vertex(centre: Vector, radius: float, u: float) -> Vector:
            out = along(along((0, 0, 0), right, math.cos(math.tau * u)), cross(axis, right), math.sin(math.tau * u))
            return [*along(centre, out, radius * bulge(u, centre[1])), *out, u, centre[1] / 2]

        self.sheet([[vertex(centre, radius, side / sides) for side in range(sides + 1)] for centre, radius in rings])


def write_glb(name: str, parts: list[Part]) -> None:
    data = bytearray()
    root: dict[str, list[object]] = {key: [] for key in ("bufferViews", "accessors", "images", "textures", "materials")}

    def add(key: str, item: object) -> int:
        root[key].append(item)
        return len(root[key]) - 1

    def view(content: bytes) -> int:
        index = add("bufferViews", {"buffer": 0, "byteOffset": len(data), "byteLength": len(content)})
        data.extend(content + bytes(-len(content) % 4))
        return index

    def floats(rows: list[Vector]) -> int:
        content = struct.pack(f"<{len(rows) * len(rows[0])}f", *(x for row in rows for x in row))
        columns = list(zip(*struct.iter_unpack(f"<{len(rows[0])}f", content)))
        return add("accessors", {"bufferView": view(content), "componentType": 5126, "count": len(rows), "type": f"VEC{len(rows[0])}",
                                 "min": list(map(min, columns)), "max": list(map(max, columns))})

    def primitive(part: Part) -> object:
        texture = add("textures", {"source": add("images", {"bufferView": view(part.image), "mimeType": "image/png"})})
        indices = view(struct.pack(f"<{len(part.indices)}H", *part.indices))
        spans = {"POSITION": slice(3), "NORMAL": slice(3, 6), "TEXCOORD_0": slice(6, 8)}
        return {"attributes": {key: floats([vertex[span] for vertex in part.vertices]) for key, span in spans.items()},
                "indices": add("accessors", {"bufferView": indices, "componentType": 5123, "count": len(part.indices), "type": "SCALAR"}),
                "material": add("materials", {"pbrMetallicRoughness": {"baseColorTexture": {"index": texture}, "metallicFactor": 0},
                                              "alphaMode": "MASK" if part.is_cut_out else "OPAQUE", "doubleSided": True})}

    mesh = {"primitives": [primitive(part) for part in parts]}
    text = json.dumps({**root, "asset": {"version": "2.0"}, "scene": 0, "scenes": [{"nodes": [0]}], "meshes": [mesh],
                       "nodes": [{"mesh": 0, "name": name}], "buffers": [{"byteLength": len(data)}]}).encode()
    text += b" " * (-len(text) % 4)
    body = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(data), b"BIN\0") + data
    (HERE / f"{name}.glb").write_bytes(struct.pack("<4sII", b"glTF", 2, 12 + len(body)) + body)


def write_birch() -> None:
    spray = [(0.12 + 0.76 * dice.random(), 0.12 + 0.76 * dice.random(), math.tau * dice.random(), dice.random()) for _ in range(46)]

    def leaves(u: float, v: float) -> Vector:
        for x, y, turn, own in spray:
            length = ((u - x) * math.cos(turn) + (v - y) * math.sin(turn)) / 0.07
            if abs((v - y) * math.cos(turn) - (u - x) * math.sin(turn)) < 0.042 * (1 - length * length):
                return (0.62 + 0.26 * own, 0.55 + 0.15 * own, 0.12, 1)
        return (0, 0, 0, 0)

    bark = Part(png(128, lambda u, v: [0.2 if noise(u, v, 5, 32) * noise(u, v, 3, 5) > 0.46 else 0.74 + 0.12 * noise(u, v, 8, 64)] * 3))
    crown = Part(png(128, leaves), is_cut_out=True)

    def spine(y: float) -> Vector:
        return (0.2 * math.sin(0.45 * y), y, 0.012 * y * y)

    bark.tube([(spine(y - 0.4), 0.2 - 0.018 * y + 0.08 * (y == 0)) for y in range(11)], 8)
    for bough in range(26):
        fork, turn = spine(3 + 0.24 * bough), 2.4 * bough
        way, length = unit((math.cos(turn), 0.75, math.sin(turn))), 0.9 + 1.9 * math.sin(0.6 + 0.092 * bough)
        bark.tube([(along(fork, way, length * t), 0.05 - 0.04 * t) for t in (0, 0.5, 1)], 4)
        for _ in range(12):
            centre, right = along(along(fork, way, length * dice.uniform(0.4, 1)), any_way(), 0.4), any_way()
            up, out = unit(cross(right, any_way())), unit(along(centre, spine(5.5), -1))
            crown.sheet([[[*along(along(centre, right, 1.2 * u - 0.6), up, 1.2 * v - 0.6), *out, u, v] for u in (0, 1)] for v in (0, 1)])
    write_glb("birch", [bark, crown])


def write_menhir() -> None:
    def granite(u: float, v: float) -> Vector:
        grey = 0.3 + 0.14 * noise(u, v, 6, 6) + 0.16 * noise(u, v, 48, 48)
        return (0.62, 0.6, 0.36) if noise(u, v, 9, 9) + 0.4 * noise(u, v, 40, 40) > 1.05 else (grey, grey, 0.96 * grey)

    stone = Part(png(128, granite))
    rings = [((0.004 * i, 0.14 * i - 0.3, 0), 0.6 * (1 - 0.015 * i) * math.sqrt(1.0001 - (i / 24) ** 8)) for i in range(25)]
    stone.tube(rings, 24, lambda u, y: 0.72 + 0.2 * math.cos(2 * math.tau * u) + 0.3 * noise(u, y / 4, 6, 5) + 0.08 * noise(u, y / 4, 12, 14))
    write_glb("menhir", [stone])


write_cobbles()
write_birch()
write_menhir()
