"""SimVascular's mesh folders: a VTU file of cells, and a file for each face under mesh-surfaces."""

from pathlib import Path

from ..errors import InputError
from ..part import Part
from . import vtk_files

# What SimVascular calls every folder that it exports.
USUAL_FOLDER = "mesh-complete"


def _volume_file(folder: Path) -> Path | None:
    files = sorted(folder.glob("*.mesh.vtu")) or sorted(folder.glob("*.vtu"))
    if len(files) > 1:
        raise InputError(
            f"{folder} has several meshes: {', '.join(file.name for file in files)}. Name the files that you want."
        )
    return files[0] if files else None


def _read_file(path: Path, name: str, is_face: bool) -> Part:
    try:
        (part,) = vtk_files.read(path, is_face)
    except ValueError as error:
        raise InputError(f"{path} is damaged ({str(error).rstrip('.')}). Export it again.") from None
    if not part.dim:
        raise InputError(f"{path} holds no cells or facets. Export it again, or take it out of the folder.")
    part.name = name
    # Every folder has a region 1, which tells nothing unless there are others.
    regions = part.cell_data.get("ModelRegionID")
    if regions is not None and (is_face or regions.min() == regions.max()):
        del part.cell_data["ModelRegionID"]
    if is_face:
        part.has_tags = False
        part.cell_data = {name: values for name, values in part.cell_data.items() if values.dtype.kind == "f"}
    return part


def read(folder: Path) -> list[Part]:
    """A folder of such folders stands for all of them."""
    if (volume := _volume_file(folder)) is None:
        inner = [each for each in sorted(folder.iterdir()) if each.is_dir() and (each / "mesh-surfaces").is_dir()]
        if not inner:
            raise InputError(
                f"{folder} is no mesh folder of SimVascular's: it has no .vtu file. Name the folder that holds "
                "mesh-complete.mesh.vtu and mesh-surfaces, or name files."
            )
        return [part for each in inner for part in read(each)]
    whole = folder.absolute() if folder.name not in ("", "..") else folder.resolve()
    name = whole.parent.name if whole.name == USUAL_FOLDER and _has_namesake(whole) else whole.name
    faces = sorted(file for file in (folder / "mesh-surfaces").glob("*.vt[pu]") if not file.name.startswith("."))
    faces += folder.glob("walls_combined.vtp")
    return [_read_file(volume, name, False), *(_read_file(face, face.stem, True) for face in faces)]


def _has_namesake(folder: Path) -> bool:
    """As in lumen/mesh-complete beside wall/mesh-complete."""
    return len(list(folder.parent.parent.glob(f"*/{USUAL_FOLDER}"))) > 1
