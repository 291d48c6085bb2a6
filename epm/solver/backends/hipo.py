"""Imports highspy so that it finds HiPO, the interior-point solver in the package highspy-extras."""

import ctypes
import sys
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec

from epm.language import tr


def _shorten_path_of_extras() -> None:
    """As it is imported, highspy gives Windows that package's path in UTF-8, which Windows takes for its own code page.

    So under a folder such as `Zoë` it must be told the path's short name, which is ASCII. Most disks keep such names.
    """
    spec = find_spec("highspy_extras")
    if sys.platform == "win32" and spec and spec.origin and not spec.origin.isascii():
        short = ctypes.create_unicode_buffer(32_768)
        if ctypes.windll.kernel32.GetShortPathNameW(spec.origin, short, len(short)):
            import_module("highspy_extras").__spec__.origin = short.value


def _load_runtime() -> None:
    """HiPO needs Microsoft's C++ runtime. Python finds one that is beside python.exe, where highspy does not look."""
    if sys.platform == "win32":
        with suppress(OSError):  # a solve that needs HiPO then says why it is missing
            ctypes.CDLL("msvcp140.dll")


_shorten_path_of_extras()
_load_runtime()
import highspy  # noqa: E402

__all__ = ["highspy", "why_hipo_is_missing"]


def why_hipo_is_missing() -> str:
    """Says what HiGHS reports, and what the user can do."""
    remedy = tr("Install the same version of highspy-extras as of highspy")
    if sys.platform == "win32":
        remedy = tr(
            "Install the same version of highspy-extras as of highspy, in a folder whose path has only English "
            "letters, and the Microsoft Visual C++ Redistributable"
        )
    reason = import_module("highspy._core").getExtrasLoadStatus().removeprefix("Extras: ").strip(". \r\n")
    return tr(
        "HiGHS's fastest algorithm, HiPO, is missing, so a slower one is used ({reason}). {remedy}",
        reason=reason,
        remedy=remedy,
    )
