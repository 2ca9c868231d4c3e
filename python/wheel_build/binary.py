"""Hatchling's hook that puts the binary in the wheel, and its Go source in the sdist.

It builds the binary with Go, for the Python that runs it. scripts/release instead sets LOCKSTEP_ARCHIVE to a folder
that has a binary and its licences, and GOOS and GOARCH to that binary's.
"""

import os
import platform
import re
import shutil
import struct
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

COMMAND = "./cmd/lockstep"
PROCESSORS = {"x86_64": "amd64", "amd64": "amd64", "aarch64": "arm64", "arm64": "arm64"}
WITHOUT_GO = "Or install a release's wheel, which needs no Go: see docs/install.md."


class Binary(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        if self.target_name == "sdist":
            build_data["force_include"].update(go_source(go_module(Path(self.root))))
            return
        if archive := os.environ.get("LOCKSTEP_ARCHIVE"):
            folder, system, processor = Path(archive), os.environ["GOOS"], os.environ["GOARCH"]
        else:
            editable = Path(self.root, "src", "lockstep_command", "bin")
            folder = editable if version == "editable" else Path(self._scratch.name)
            system, processor = this_platform()
            build(go_module(Path(self.root)), folder, system, processor)
        binary = folder / ("lockstep.exe" if system == "windows" else "lockstep")
        build_data.update(pure_python=False, tag=f"py3-none-{platform_tag(binary, system, processor)}")
        if version != "editable":
            for path in binary, folder / "licenses":
                build_data["force_include"][str(path)] = f"lockstep_command/bin/{path.name}"

    def finalize(self, *_: Any, **__: Any) -> None:
        self._scratch.cleanup()


def go_module(root: Path) -> Path:
    for folder in root / "go", root.parent:  # of an sdist, and of a clone
        if (folder / COMMAND).is_dir():
            return folder
    sys.exit(f"Lockstep's Go source is not beside {root}. Install from a whole clone of the repository. {WITHOUT_GO}")


def go_source(module: Path) -> dict[str, str]:
    tracked = subprocess.run(["git", "ls-files", "-z"], cwd=module, stdout=subprocess.PIPE, text=True, check=True)
    unneeded = re.compile(r"^(\.|python/|docs/|grid/|testdata/|$)|_test\.go$")
    return {str(module / name): f"go/{name}" for name in tracked.stdout.split("\0") if not unneeded.search(name)}


def this_platform() -> tuple[str, str]:
    """Return Go's names for it, which are empty where Go's own default will do."""
    system = {"linux": "linux", "darwin": "darwin", "win32": "windows"}.get(sys.platform, "")
    # An x64 Python on Windows for Arm gives the machine's processor, but installs only wheels for its own.
    machine = sysconfig.get_platform().removeprefix("win-") if system == "windows" else platform.machine()
    return system, PROCESSORS.get(machine, "")


def build(module: Path, folder: Path, system: str, processor: str) -> None:
    needed = re.findall(r"^go (\S+)", (module / "go.mod").read_text(encoding="utf-8"), re.MULTILINE)[0]
    advice = f"Building Lockstep from source needs Go {needed} or later, from https://go.dev/dl. {WITHOUT_GO}"
    if shutil.which("go") is None:
        sys.exit(f"There is no go on the PATH. {advice}")
    # These are the flags of scripts/release.
    environment = {**os.environ, "CGO_ENABLED": "0", "GOOS": system, "GOARCH": processor, "GOWORK": "off"}
    environment.update(GOAMD64="v1", GOARM64="v8.0")
    compiling = ["go", "build", "-trimpath", "-gcflags=all=-dwarf=false", "-ldflags=-s -w", "-o", f"{folder}{os.sep}"]
    if not shutil.which("git") or subprocess.run(["git", "rev-parse"], cwd=module, capture_output=True).returncode:
        environment["GOFLAGS"] = os.environ.get("GOFLAGS", "") + " -buildvcs=false"  # as in another user's clone
    gathering = [sys.executable, str(Path(__file__).with_name("notices.py")), str(folder / "licenses"), "."]
    for command in compiling, gathering:
        if subprocess.call([*command, COMMAND], cwd=module, env=environment) != 0:
            sys.exit(f"The build failed, for the reason above. {advice}")


def platform_tag(binary: Path, system: str, processor: str) -> str:
    if not system or not processor:
        return re.sub(r"[-.]", "_", sysconfig.get_platform())
    if system == "windows":
        return f"win_{processor}"
    if system == "darwin":
        return f"macosx_{oldest_macos(binary)}_0_{'x86_64' if processor == 'amd64' else 'arm64'}"
    # A static binary needs no C library. Go needs Linux 3.2, and manylinux2014 stands for systems with 3.10.
    machine = "x86_64" if processor == "amd64" else "aarch64"
    return ".".join(f"{family}_{machine}" for family in ("manylinux2014", "manylinux_2_17", "musllinux_1_1"))


def oldest_macos(binary: Path) -> int:
    """Read the version that Go's linker wrote, since it rises with Go's releases. The layout is in mach-o/loader.h."""
    build_version, data, offset = 0x32, binary.read_bytes(), 32
    for _ in range(struct.unpack_from("<I", data, 16)[0]):
        kind, size, _, oldest = struct.unpack_from("<4I", data, offset)
        if kind == build_version:
            return int(oldest >> 16)
        offset += size
    sys.exit(f"{binary} does not say which macOS it needs")
