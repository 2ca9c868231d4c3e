"""Gathers the licences of Go, and of all that is linked into a command. The archives and the wheels both carry them.

Usage: notices.py TO FOLDER_OF_MODULE PACKAGE [TAGS]
"""

import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

OURS = "github.com/lockstep-mc/lockstep"
NOTICE = re.compile(r"licen[cs]e|(^|/)(copying|notice|patents)[^/]*$", re.IGNORECASE)


def go(folder: Path, *arguments: str) -> str:
    return subprocess.run(["go", *arguments], cwd=folder, stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout


def linked(folder: Path, package: str, tags: str) -> dict[tuple[str, Path], list[Path]]:
    """Return the folders of the linked packages, by the name and the folder of their module."""
    template = "{{with .Module}}{{.Path}}\t{{.Dir}}\t{{$.Dir}}{{end}}"
    modules: dict[tuple[str, Path], list[Path]] = {}
    for line in filter(None, go(folder, "list", "-tags", tags, "-deps", "-f", template, package).splitlines()):
        module, root, place = line.split("\t")
        modules.setdefault((module, Path(root)), []).append(Path(place))
    return modules


def notices(module: str, root: Path, packages: list[Path]) -> Iterator[Path]:
    """A checkout may hold anything, such as a virtual environment, so of ours only the linked folders are searched."""
    paths = [path for place in {root, *packages} for path in place.iterdir()] if module == OURS else root.rglob("*")
    for path in paths:
        name = path.relative_to(root)
        if NOTICE.search(name.as_posix()) and path.is_file() and path.suffix != ".go" and "testdata" not in name.parts:
            yield name


def copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)


def gather(to: Path, folder: Path, package: str, tags: str = "") -> None:
    goroot = Path(go(folder, "env", "GOROOT").strip())
    # Homebrew keeps it a folder up, and Debian among its documents.
    places = [
        goroot / "LICENSE",
        goroot.parent / "LICENSE",
        Path(f"/usr/share/doc/golang-{goroot.name[3:]}-go/copyright"),
    ]
    licence = next(filter(Path.is_file, places), None)
    if licence is None:
        sys.exit(f"{goroot} has no licence; use a Go from https://go.dev/dl")
    copy(licence, to / "go" / "LICENSE")
    for (module, root), packages in linked(folder, package, tags).items():
        names = list(notices(module, root, packages))
        if not names and module != f"{OURS}/grid":  # which is under the repository's own
            sys.exit(f"{root} has no licence")
        for name in names:
            copy(root / name, to / module / name)


if __name__ == "__main__":
    gather(Path(sys.argv[1]), Path(sys.argv[2]), *sys.argv[3:])
