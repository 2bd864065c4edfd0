"""Assets as glTF 2.0, in one file. Instances are nodes that share a mesh, which every reader takes."""

import base64
import json
import struct
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...asset.model import Y_UP, Asset, Level, Material, Part, Texture
from ...base.arrays import Array, arange
from ...base.errors import TooBigError
from ...geometry.rotations import quaternions_of
from ...motion.bones import ANIMATION, FRAME_RATE, Bones

_COMPONENTS = {"uint8": 5121, "uint16": 5123, "uint32": 5125, "float32": 5126}
_SHAPES = {1: "SCALAR", 2: "VEC2", 3: "VEC3", 4: "VEC4", 16: "MAT4"}
_VERTICES, _INDICES = 34962, 34963
_MOST_BYTES = {".glb": 2**32 - 2**28, ".gltf": 2**28}


def _upright(vectors: Array) -> Array:
    return np.asarray(vectors, np.float32) @ Y_UP[:3, :3].T


def _placements(matrices: Array) -> list[dict[str, Any]]:
    turned = Y_UP @ matrices @ Y_UP.T
    columns = turned[:, :3, 3].round(6).tolist(), quaternions_of(turned[:, :3, :3]).round(7).tolist()
    return [{"translation": place, "rotation": turn} for place, turn in zip(*columns, strict=True)]


class _Document:
    def __init__(self) -> None:
        self.lists, self.blocks, self.size = dict[str, list[Any]](), list[Any](), 0
        self._materials = dict[Material, int]()

    def add(self, kind: str, item: dict[str, Any]) -> int:
        self.lists.setdefault(kind, []).append({key: value for key, value in item.items() if value not in (None, [])})
        return len(self.lists[kind]) - 1

    def _view(self, data: memoryview, target: int | None = None) -> int:
        view = {"buffer": 0, "byteOffset": self.size, "byteLength": data.nbytes, "target": target}
        self.blocks += [data, bytes(-data.nbytes % 4)]
        self.size += data.nbytes + -data.nbytes % 4
        return self.add("bufferViews", view)

    def _accessor(self, values: Array, target: int | None = None, is_bounded: bool = False) -> int:
        rows = np.ascontiguousarray(values, np.float32 if values.dtype.kind == "f" else None).reshape(len(values), -1)
        layout = {"componentType": _COMPONENTS[rows.dtype.name], "type": _SHAPES[rows.shape[1]], "count": len(rows)}
        bounds = {}
        if is_bounded:
            bounds = {"min": [float(each.min()) for each in rows.T], "max": [float(each.max()) for each in rows.T]}
        return self.add("accessors", {"bufferView": self._view(rows.data, target), **layout, **bounds})

    def _texture(self, texture: Texture, name: str) -> dict[str, int]:
        image = self.add(
            "images", {"name": name, "mimeType": "image/png", "bufferView": self._view(memoryview(texture.png))}
        )
        return {"index": self.add("textures", {"source": image})}

    def _material(self, material: Material) -> int:
        if material not in self._materials:
            maps = {role: self._texture(each, f"{material.name}_{role}") for role, each in material.textures.items()}
            surface = {"baseColorTexture": maps["colour"], "metallicFactor": 0, "roughnessFactor": material.roughness}
            described = {"name": material.name, "pbrMetallicRoughness": surface, "normalTexture": maps.get("normal")}
            sides = {"alphaMode": "MASK" if material.is_cut_out else "OPAQUE", "doubleSided": material.is_thin}
            self._materials[material] = self.add("materials", described | sides)
        return self._materials[material]

    def _primitive(self, part: Part) -> dict[str, Any]:
        columns = {
            "POSITION": _upright(part.position),
            "NORMAL": _upright(part.normal),
            "TEXCOORD_0": np.column_stack([part.uv[:, 0], 1 - part.uv[:, 1]]),
        }
        if part.wind is not None:
            columns |= {f"TEXCOORD_{number + 1}": part.wind[:, number] for number in range(part.wind.shape[1])}
        if part.bones is not None and part.weight is not None:
            weights = np.pad(np.column_stack([part.weight, 1 - part.weight]), ((0, 0), (0, 2)))
            columns |= {"JOINTS_0": np.pad(part.bones, ((0, 0), (0, 2))) * (weights > 0), "WEIGHTS_0": weights}
        indices = part.triangles.ravel().astype(np.uint16 if len(part.position) < 65535 else np.uint32)
        return {
            "attributes": {name: self._accessor(each, _VERTICES, name == "POSITION") for name, each in columns.items()},
            "indices": self._accessor(indices, _INDICES),
            "material": self._material(part.material),
        }

    def _mesh(self, name: str, parts: Sequence[Part]) -> int | None:
        return self.add("meshes", {"name": name, "primitives": list(map(self._primitive, parts))}) if parts else None

    def _level(self, name: str, level: Level, skin: int | None) -> int:
        children = []
        for number, shoot in enumerate(level.shoots, 1):
            mesh = self._mesh(f"{name}_shoot{number}", shoot.parts)
            children += [self.add("nodes", {"mesh": mesh, **each}) for each in _placements(shoot.matrices)]
        return self.add(
            "nodes", {"name": name, "mesh": self._mesh(name, level.parts), "skin": skin, "children": children}
        )

    def _skin(self, bones: Bones, name: str) -> tuple[int, int]:
        """The skin, and the node of its root."""
        joints = len(self.lists.get("nodes", ())) + arange(len(bones.parent))
        for number, (label, offset) in enumerate(zip(bones.names, _upright(bones.offsets).tolist(), strict=True)):
            self.add(
                "nodes", {"name": label, "translation": offset, "children": joints[bones.parent == number].tolist()}
            )
        inverses = np.tile(np.eye(4), (len(joints), 1, 1))
        inverses[:, 3, :3] = -_upright(bones.head)
        if len(bones.turns):
            times = self._accessor(arange(len(bones.turns)) / FRAME_RATE, is_bounded=True)
            turns = (self._accessor(each @ Y_UP.T) for each in bones.turns.transpose(1, 0, 2))
            channels = [
                {"sampler": at, "target": {"node": node, "path": "rotation"}} for at, node in enumerate(joints.tolist())
            ]
            samplers = [{"input": times, "output": each} for each in turns]
            self.add("animations", {"name": f"{name}_{ANIMATION}", "samplers": samplers, "channels": channels})
        skin = {"name": name, "joints": joints.tolist(), "inverseBindMatrices": self._accessor(inverses)}
        return self.add("skins", skin), int(joints[0])

    def asset(self, asset: Asset) -> int:
        skin, root = self._skin(asset.bones, asset.name) if asset.bones else (None, None)
        children = [self._level(asset.name_of(level), level, skin) for level in asset.levels]
        return self.add(
            "nodes",
            {
                "name": asset.name,
                "children": children + [root] * (root is not None),
                **_placements(asset.matrix[None])[0],
            },
        )


def write_gltf(assets: Sequence[Asset], path: Path) -> None:
    """As `.glb`, or as `.gltf` with its data inside."""
    document = _Document()
    document.add("scenes", {"nodes": [document.asset(each) for each in assets]})
    if document.size > (most := _MOST_BYTES[path.suffix]):
        raise TooBigError(
            f"{assets[0].name} takes {document.size >> 20:,} MB, and a {path.suffix} file at most {most >> 20:,}; "
            "export it instanced, or at level 1"
        )
    buffer: dict[str, Any] = {"byteLength": document.size}
    if path.suffix == ".gltf":
        buffer["uri"] = f"data:application/octet-stream;base64,{base64.b64encode(b''.join(document.blocks)).decode()}"
    head = {"asset": {"version": "2.0", "generator": "Phytomer"}, "scene": 0, "buffers": [buffer]}
    text = json.dumps(head | document.lists, separators=(",", ":")).encode()
    text += b" " * (-len(text) % 4)
    opening = struct.pack("<4sIII4s", b"glTF", 2, 28 + len(text) + document.size, len(text), b"JSON")
    with path.open("wb") as file:
        file.writelines(
            [text] if "uri" in buffer else [opening, text, struct.pack("<I4s", document.size, b"BIN"), *document.blocks]
        )
