"""Assets as OBJ with Y up, beside their MTL file and textures."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from ...asset.model import Y_UP, Asset, Material, Texture, write_textures
from ...base.atomic_files import companions_of
from ...base.delimited_text import write_rows


def _described(material: Material, files: Mapping[Texture, str]) -> Iterator[str]:
    yield f"newmtl {material.name}\nKd 1 1 1\nKs 0.2 0.2 0.2\nNs {1000 * (1 - material.roughness) ** 2:.0f}\nillum 2"
    yield f"map_Kd {files[material.colour]}"
    if material.is_cut_out:
        yield f"map_d {files[material.colour]}"
    if material.normal:
        yield f"map_Bump {files[material.normal]}"


def write_wavefront(assets: Sequence[Asset], path: Path, stem: str) -> None:
    """The names of the other files begin with `stem`."""
    folder, count = companions_of(path), 1
    files = write_textures(assets, folder, f"{stem}_")
    lines = (line for asset in assets for material in asset.materials for line in _described(material, files))
    (folder / f"{stem}.mtl").write_text("\n".join(lines) + "\n", "utf-8")
    with path.open("wb") as file:
        file.write(f"mtllib {stem}.mtl\n".encode())
        for asset, level in ((each, own) for each in assets for own in each.levels):
            file.write(f"o {asset.name_of(level)}\n".encode())
            matrix = (Y_UP @ asset.matrix)[:3]
            for part in level.parts:
                for opening, values, decimals in (
                    (b"v ", part.position @ matrix[:, :3].T + matrix[:, 3], 6),
                    (b"vt ", part.uv, 5),
                    (b"vn ", part.normal @ matrix[:, :3].T, 3),
                ):
                    write_rows(file, [(each, decimals) for each in values.T], opening, b"  \n"[-values.shape[1] :])
                file.write(f"usemtl {part.material.name}\n".encode())
                write_rows(
                    file, [(each, 0) for each in (part.triangles + count).T for _ in range(3)], b"f ", b"// // //\n"
                )
                count += len(part.position)
