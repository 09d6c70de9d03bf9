"""The shipped lessons, and copying them to where a student can work."""

import hashlib
import json
from pathlib import Path

INDEX = "00-index.ipynb"
APP = "app.ipynb"
#: Records what we wrote, to tell a file that the student changed from one of an older release.
_RECORD = ".prefwidgets-copied.json"


def source() -> Path:
    """The folder of lessons: inside an installed package, or beside it in a checkout."""
    package = Path(__file__).parents[1]
    checkout = package.parent / "notebooks"
    return package / "lessons" if (package / "lessons").is_dir() else checkout


def copy_to(folder: Path, *, solutions: bool = True) -> list[str]:
    """Copy or update the lessons, and return the names of those left alone as changed."""
    folder.mkdir(parents=True, exist_ok=True)
    written, changed = _read_record(folder), []
    for original in sorted(source().rglob("*")):
        name = original.relative_to(source()).as_posix()
        if not original.is_file() or any(part.startswith(".") for part in name.split("/")):
            continue
        content, target = original.read_bytes(), folder / name
        if not solutions and original.suffix == ".ipynb":
            content = without_solutions(content)
        if target.exists() and _digest(target.read_bytes()) not in (
            written.get(name),
            _digest(content),
        ):
            changed.append(name)
            continue
        if not target.exists() or target.read_bytes() != content:
            target.parent.mkdir(exist_ok=True)
            target.write_bytes(content)
        written[name] = _digest(content)
    (folder / _RECORD).write_text(json.dumps(written, indent=1), encoding="utf-8")
    return changed


def without_solutions(notebook: bytes) -> bytes:
    """A notebook without its cells tagged "solution"."""
    content = json.loads(notebook)
    content["cells"] = [
        c for c in content["cells"] if "solution" not in c["metadata"].get("tags", [])
    ]
    return json.dumps(content, indent=1, ensure_ascii=False).encode() + b"\n"


def _read_record(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / _RECORD).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}  # Every file that differs then counts as changed, which loses nothing.


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
