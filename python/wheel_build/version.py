"""Hatchling's hook for the version, which comes from git as the binary's does."""

import re
import subprocess
from typing import Any

from hatchling.metadata.plugin.interface import MetadataHookInterface


class Version(MetadataHookInterface):
    """A release has its tag's number. A later commit is a post-release of it, by the count of commits since."""

    def update(self, metadata: dict[str, Any]) -> None:
        commit = self._git("rev-parse", "--short=12", "HEAD")
        if not commit:
            metadata["version"] = "0.0.0"
            return
        described = self._git("describe", "--tags", "--long", "--match", "v[0-9]*")
        if tagged := re.fullmatch(r"v(\d+\.\d+\.\d+(?:-(?:alpha|beta|rc)\.?\d+)?)-(\d+)-g\w+", described):
            release, since = tagged.groups()
        else:
            release, since = "0.0.0", self._git("rev-list", "--count", "HEAD")
        metadata["version"] = release if since == "0" else f"{release}.post{since}+g{commit}"

    def _git(self, *arguments: str) -> str:
        try:
            done = subprocess.run(["git", *arguments], cwd=self.root, capture_output=True, text=True, check=True)
        except (OSError, subprocess.CalledProcessError):
            return ""
        return done.stdout.strip()
