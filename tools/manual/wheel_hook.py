"""Builds the manual whenever pip builds kszp. pyproject.toml names this file for hatchling."""

import subprocess
import sys
import tempfile
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class ManualHook(BuildHookInterface):  # type: ignore[misc]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # Not strict: a broken link fails `make manual`, but must not stop an install.
        command = [sys.executable, "-m", "mkdocs", "build", "--quiet"]
        # An editable install reads the checkout, where mkdocs.yml puts the manual. A wheel gets a
        # fresh one, which leaves the checkout untouched.
        if version != "editable":
            self._folder = tempfile.TemporaryDirectory()
            command += ["--site-dir", self._folder.name]
            build_data["force_include"][self._folder.name] = "kszp/terminal/built_manual"
        subprocess.run(command, cwd=self.root, check=True)
