"""Assets as USD, through the `pxr` modules that Blender carries. Several levels are the variants of a set `LOD`."""

import contextlib
import errno
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from pxr import Gf, Sdf, Tf, Usd, UsdGeom, UsdShade, UsdSkel, UsdUtils, Vt

from ...asset.model import WIND_SETS, Asset, Level, Material, Part, Texture, joined, write_textures
from ...base.arrays import Array, arange, offsets_of
from ...base.atomic_files import companions_of
from ...base.file_endings import check_whole
from ...geometry.rotations import quaternions_of
from ...motion.bones import ANIMATION, FRAME_RATE, Bones

_TYPES = Sdf.ValueTypeNames


def _vectors(values: Array) -> Any:
    return (Vt.Vec3fArray if values.shape[1] == 3 else Vt.Vec2fArray).FromNumpy(
        np.ascontiguousarray(values, np.float32)
    )


def _integers(values: Array) -> Any:
    return Vt.IntArray.FromNumpy(np.ascontiguousarray(values, np.int32).ravel())


def _shader(material: Any, name: str, kind: str, inputs: Mapping[str, tuple[Any, Any]]) -> Any:
    shader = UsdShade.Shader.Define(material.GetPrim().GetStage(), material.GetPath().AppendChild(name))
    shader.CreateIdAttr(kind)
    for key, (value_type, value) in inputs.items():
        socket = shader.CreateInput(key, value_type)
        (socket.ConnectToSource if isinstance(value, UsdShade.Output) else socket.Set)(value)
    return shader


def _material(stage: Any, path: str, source: Material, files: Mapping[Texture, str]) -> Any:
    material, maps = UsdShade.Material.Define(stage, path), {}
    uv = _shader(material, "uv", "UsdPrimvarReader_float2", {"varname": (_TYPES.String, "st")}).CreateOutput(
        "result", _TYPES.Float2
    )
    for role, texture in source.textures.items():
        inputs = {"file": (_TYPES.Asset, f"./{files[texture]}"), "st": (_TYPES.Float2, uv)}
        inputs |= {"wrapS": (_TYPES.Token, "repeat"), "wrapT": (_TYPES.Token, "repeat")}
        inputs["sourceColorSpace"] = (_TYPES.Token, "sRGB" if role == "colour" else "raw")
        if role == "normal":
            inputs |= {"scale": (_TYPES.Float4, (2, 2, 2, 1)), "bias": (_TYPES.Float4, (-1, -1, -1, 0))}
        maps[role] = _shader(material, role, "UsdUVTexture", inputs)
    inputs = {"diffuseColor": (_TYPES.Color3f, maps["colour"].CreateOutput("rgb", _TYPES.Float3))}
    inputs["roughness"] = (_TYPES.Float, source.roughness)
    if source.normal:
        inputs["normal"] = (_TYPES.Normal3f, maps["normal"].CreateOutput("rgb", _TYPES.Float3))
    if source.is_cut_out:
        inputs |= {
            "opacity": (_TYPES.Float, maps["colour"].CreateOutput("a", _TYPES.Float)),
            "opacityThreshold": (_TYPES.Float, 0.5),
        }
    surface = _shader(material, "surface", "UsdPreviewSurface", inputs).CreateOutput("surface", _TYPES.Token)
    material.CreateSurfaceOutput().ConnectToSource(surface)
    return material


def _mesh(stage: Any, path: str, parts: Sequence[Part], materials: Mapping[Material, Any]) -> None:
    mesh, whole = UsdGeom.Mesh.Define(stage, path), joined(parts)
    mesh.CreatePointsAttr(points := _vectors(whole.position))
    mesh.CreateExtentAttr(UsdGeom.PointBased.ComputeExtent(points))
    mesh.CreateFaceVertexCountsAttr(_integers(np.full(len(whole.triangles), 3, np.int64)))
    mesh.CreateFaceVertexIndicesAttr(_integers(whole.triangles))
    mesh.CreateNormalsAttr(_vectors(whole.normal))
    mesh.SetNormalsInterpolation("vertex")
    mesh.CreateSubdivisionSchemeAttr("none")
    mesh.CreateDoubleSidedAttr(any(part.material.is_thin for part in parts))
    sets = {"st": whole.uv} | (
        {} if whole.wind is None else dict(zip(WIND_SETS, whole.wind.transpose(1, 0, 2), strict=True))
    )
    for name, values in sets.items():
        UsdGeom.PrimvarsAPI(mesh).CreatePrimvar(name, _TYPES.TexCoord2fArray, "vertex").Set(_vectors(values))
    binding, offsets = (
        UsdShade.MaterialBindingAPI.Apply(mesh.GetPrim()),
        offsets_of(np.array([len(part.triangles) for part in parts])),
    )
    binding.Bind(materials[parts[0].material])
    for part, first, end in zip(parts, offsets, offsets[1:], strict=False):
        subset = binding.CreateMaterialBindSubset(part.material.name, _integers(arange(first, end)))
        UsdShade.MaterialBindingAPI.Apply(subset.GetPrim()).Bind(materials[part.material])
    if whole.bones is not None and whole.weight is not None:
        skin, weights = UsdSkel.BindingAPI.Apply(mesh.GetPrim()), np.column_stack([whole.weight, 1 - whole.weight])
        skin.CreateJointIndicesPrimvar(False, 2).Set(_integers(whole.bones))
        skin.CreateJointWeightsPrimvar(False, 2).Set(Vt.FloatArray.FromNumpy(weights.ravel()))


def _level(stage: Any, path: str, level: Level, materials: Mapping[Material, Any]) -> None:
    if level.parts:
        _mesh(stage, path, level.parts, materials)
    if not level.shoots:
        return
    instancer, matrices = (
        UsdGeom.PointInstancer.Define(stage, f"{path}_shoots"),
        np.vstack([each.matrices for each in level.shoots]),
    )
    UsdGeom.Scope.Define(stage, folder := f"{path}_shoots/Prototypes")
    for number, shoot in enumerate(level.shoots, 1):
        UsdGeom.Xform.Define(stage, prototype := f"{folder}/shoot{number}")
        _mesh(stage, f"{prototype}/shoot{number}", shoot.parts, materials)
        instancer.CreatePrototypesRel().AddTarget(prototype)
    counts = [len(each.matrices) for each in level.shoots]
    instancer.CreateProtoIndicesAttr(_integers(np.repeat(arange(len(counts)), counts)))
    instancer.CreatePositionsAttr(_vectors(matrices[:, :3, 3]))
    instancer.CreateOrientationsAttr(Vt.QuathArray.FromNumpy(quaternions_of(matrices[:, :3, :3]).astype(np.float16)))


def _shifts(offsets: Array) -> Any:
    return [Gf.Matrix4d().SetTranslate(each) for each in offsets.tolist()]


def _skeleton(stage: Any, root: Any, bones: Bones) -> None:
    skeleton, joints = UsdSkel.Skeleton.Define(stage, root.GetPath().AppendChild("Skeleton")), list[str]()
    for parent, name in zip(bones.parent, bones.names, strict=True):
        joints.append(f"{joints[parent]}/{name}" if joints else name)
    skeleton.CreateJointsAttr(joints)
    skeleton.CreateBindTransformsAttr(_shifts(bones.head))
    skeleton.CreateRestTransformsAttr(_shifts(bones.offsets))
    UsdSkel.BindingAPI.Apply(root).CreateSkeletonRel().AddTarget(skeleton.GetPath())
    if len(bones.turns):
        animation = UsdSkel.Animation.Define(stage, skeleton.GetPath().AppendChild(ANIMATION))
        animation.CreateJointsAttr(joints)
        animation.CreateTranslationsAttr(_vectors(bones.offsets))
        animation.CreateScalesAttr([(1, 1, 1)] * len(joints))
        for frame, turns in enumerate(bones.turns):
            animation.CreateRotationsAttr().Set(Vt.QuatfArray.FromNumpy(turns), frame)
        UsdSkel.BindingAPI.Apply(skeleton.GetPrim()).CreateAnimationSourceRel().AddTarget(animation.GetPath())
        stage.SetTimeCodesPerSecond(FRAME_RATE)
        stage.SetStartTimeCode(0)
        stage.SetEndTimeCode(len(bones.turns) - 1)


def _asset(stage: Any, path: str, asset: Asset, files: Mapping[Texture, str]) -> None:
    root = (UsdSkel.Root if asset.bones else UsdGeom.Xform).Define(stage, path)
    root.AddTransformOp().Set(Gf.Matrix4d(asset.matrix.T.tolist()))
    UsdGeom.Scope.Define(stage, f"{path}/Materials")
    materials = {each: _material(stage, f"{path}/Materials/{each.name}", each, files) for each in asset.materials}
    if asset.bones:
        _skeleton(stage, root.GetPrim(), asset.bones)
    variants = root.GetPrim().GetVariantSets().AddVariantSet("LOD") if len(asset.levels) > 1 else None
    # The finest is selected last.
    for level in reversed(asset.levels):
        if variants:
            variants.AddVariant(f"LOD{level.number}")
            variants.SetVariantSelection(f"LOD{level.number}")
        with variants.GetVariantEditContext() if variants else contextlib.nullcontext():
            _level(stage, f"{path}/{asset.name_of(level)}", level, materials)


def write_usd(assets: Sequence[Asset], path: Path, stem: str) -> None:
    """A `.usdz` holds its textures. The others have them beside, with names that begin with `stem`."""
    is_packed, stage = path.suffix == ".usdz", Usd.Stage.CreateInMemory()
    files = (
        write_textures(assets, path.parent, "")
        if is_packed
        else write_textures(assets, companions_of(path), f"{stem}_")
    )
    UsdGeom.SetStageUpAxis(stage, "Z")
    UsdGeom.SetStageMetersPerUnit(stage, 1.0)
    top = "/Plants" if len(assets) > 1 else ""
    if top:
        UsdGeom.Xform.Define(stage, top)
    for asset in assets:
        _asset(stage, f"{top}/{asset.name}", asset, files)
    stage.SetDefaultPrim(stage.GetPrimAtPath(top or f"/{assets[0].name}"))
    layer = str(path.with_name(f"{assets[0].name}.usdc") if is_packed else path)
    try:
        is_written = stage.GetRootLayer().Export(layer)
        check_whole(Path(layer))
        is_written = is_written and (not is_packed or UsdUtils.CreateNewUsdzPackage(layer, str(path)))
    except Tf.ErrorException:
        is_written = False
    if not is_written:
        raise OSError(errno.EIO, "USD could not write it")
