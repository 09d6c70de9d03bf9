"""Many people's saved studies, in folders, lists and zip archives."""

import io
import os
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath

from prefwidgets.core import files

MAX_ZIP_FILES = 5_000
MAX_UNZIPPED_BYTES = 2_000_000_000


def files_in(source: files.FilePath | Iterable[files.FilePath]) -> Iterator[tuple[str, Path]]:
    """Each file, named by as much of its path as tells whose it is."""
    given = [source] if isinstance(source, str | os.PathLike) else list(source)
    places = [Path(os.path.normpath(Path(one).expanduser().absolute())) for one in given]
    for one, place in zip(given, places, strict=True):
        if not place.exists():
            raise FileNotFoundError(f"There is no folder or file {one}.")
    root = _shared_folder([place if place.is_dir() else place.parent for place in places])
    for place in places:
        inside = [p for p in sorted(place.rglob("*")) if not _is_hidden(p.relative_to(place).parts)]
        for path in filter(Path.is_file, [place, *inside]):
            yield (path.relative_to(root) if root else path).as_posix(), path


@contextmanager
def unzipped(source: Path | bytes) -> Iterator[list[tuple[str, Callable[[], bytes]]]]:
    """Each file of an archive, and a function that reads it. Nothing is written to disk."""
    with zipfile.ZipFile(io.BytesIO(source) if isinstance(source, bytes) else source) as archive:
        members = [
            member
            for member in archive.infolist()
            if not member.is_dir() and not _is_hidden(PurePosixPath(member.filename).parts)
        ]
        size = sum(member.file_size for member in members)
        if len(members) > MAX_ZIP_FILES or size > MAX_UNZIPPED_BYTES:
            raise ValueError(
                f"it holds {len(members):,} files of {size / 1e6:,.0f} MB, and the limit is "
                f"{MAX_ZIP_FILES:,} files of {MAX_UNZIPPED_BYTES / 1e6:,.0f} MB in all."
            )
        members.sort(key=lambda member: member.filename)
        yield [(member.filename, partial(_content, archive, member)) for member in members]


def _content(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    files.check_size(member.file_size, member.filename)
    if member.flag_bits & 1:
        raise ValueError("it has a password. Unzip it first.")
    with archive.open(member) as file:
        return file.read(member.file_size)


def _shared_folder(folders: list[Path]) -> Path | None:
    try:
        return Path(os.path.commonpath(folders))
    except ValueError:  # There are none, or they lie on different drives.
        return None


def _is_hidden(parts: tuple[str, ...]) -> bool:
    return any(part == "__MACOSX" or (part[0] == "." and part != "..") for part in parts)
