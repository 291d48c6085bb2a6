"""Runs the `epm` command in a process of its own."""

import subprocess
import sys


def run(*arguments, cwd):
    return subprocess.run([sys.executable, "-m", "epm", *map(str, arguments)], cwd=cwd, capture_output=True, text=True)
