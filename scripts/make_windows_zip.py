"""Make the zip that runs epm on Windows with no installation.

python scripts/make_windows_zip.py dist/epm-windows.zip

A target that does not end in .zip becomes the same folder, neither compiled nor compressed, which is quick to make for
a test. It needs micromamba and uv, and runs on Linux.
"""

import argparse
import json
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from importlib.metadata import distributions
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]
VERSION = "3.13"  # before it, Dask waits for ever for a clock as coarse as that of Windows
STEM = "python" + VERSION.replace(".", "")
PACKAGES = "site"  # shorter than Lib/site-packages, since Windows allows a path only 260 characters

# Python, Microsoft's C++ runtime, and the libraries of the standard modules. Windows 10 has the C runtime itself.
PROGRAMS = (
    *("python.exe", "python3*.dll", "zlib.dll", "vcruntime140.dll", "vcruntime140_1.dll", "msvcp140.dll"),
    *("vcomp140.dll", "Library/bin/ffi-*.dll", "Library/bin/lib*.dll"),
)
UNUSED_IN_PYTHON = (
    *(f"Lib/{name}" for name in ("site-packages", "test", "ensurepip", "venv", "pydoc_data", "__phello__")),
    *(f"Lib/{name}" for name in ("tkinter", "idlelib", "turtle*", "curses", "sqlite3", "dbm")),
    *(f"DLLs/{name}" for name in ("*test*", "xx*", "*.ico", "_tkinter.pyd", "_sqlite3.pyd", "winsound.pyd")),
    "DLLs/_wmi.pyd",  # it crashes Wine 8, and the standard library falls back without it
)
UNUSED_EVERYWHERE = (
    *("tests", "__pycache__", "conftest.py", "py.typed", "*.pyi", "*.pyx", "*.pxd", "*.pxi", "*.tp"),
    *("*.h", "*.hpp", "*.c", "*.cpp", "*.lib", "*.a", "*.whl", "meson.build"),
)
UNUSED_PARTS = {
    ".": ("bin", "share", "*-stubs", "adbc_driver_duckdb", "_plotly_utils", "networkx*", "tqdm*"),
    "duckdb": ("experimental",),
    "joblib": ("test",),
    "lxml": ("objectify*", "html", "isoschematron", "includes"),
    "PIL": ("_avif*", "_webp*", "_imagingft*", "_imagingcms*", "_imagingtk*"),  # a logo is PNG or JPEG
    "pyomo": ("**/examples",),
    "scipy": ("datasets", "fftpack", "io", "misc", "odr", "signal"),
    "sklearn": ("datasets", "ensemble", "feature_*", "gaussian_process", "inspection", "neural_network"),
}
ONLY_USED_PARTS = {
    "plotly": ("plotly.min.js",),
    "pygments/lexers": ("__init__.py", "_mapping.py", "diff.py", "python.py", "special.py"),
    "*.dist-info": ("METADATA", "entry_points.txt"),
}


def run(*command: str | Path) -> None:
    # With its own --quiet, micromamba would fail without a word.
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def fetch_python(prefix: Path, *options: str) -> None:
    channel = ("--override-channels", "--channel", "conda-forge")
    run("micromamba", "create", "--yes", "--prefix", prefix, *channel, *options, f"python={VERSION}")


def fetch_packages(site: Path) -> None:
    """uv, unlike pip, reads the markers of a requirement for a platform other than its own."""
    windows = ("--python-platform", "windows", "--python-version", VERSION, "--no-build")
    place = ("--python", sys.executable, "--target", site)
    run("uv", "pip", "install", "--quiet", *windows, *place, "--requirements", PROJECT / "pyproject.toml")


def set_code_page_to_utf8(program: Path) -> None:
    """Makes Windows read the paths that libraries give it as UTF-8, so that HiPO loads under a folder of any name.

    The setting goes in the program's manifest, in the room of its indentation, so that nothing else in the file moves.
    """
    setting = b'<activeCodePage xmlns="http://schemas.microsoft.com/SMI/2019/WindowsSettings">UTF-8</activeCodePage>'
    content = program.read_bytes()
    (old,) = re.findall(rb"(?s)<assembly .*</assembly>", content)
    new = re.sub(rb">\s+<", b"><", old).replace(b"</windowsSettings>", setting + b"</windowsSettings>")
    if setting not in new or len(new) > len(old):
        sys.exit(f"The manifest of {program.name} has no room to set its code page.")
    program.write_bytes(content.replace(old, new.ljust(len(old))))


def matches(folder: Path, patterns: Iterable[str]) -> list[Path]:
    return sorted({path for pattern in patterns for path in folder.glob(pattern)})


def files_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file())


def remove(paths: Iterable[Path]) -> None:
    for path in paths:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)


def prune(python: Path) -> None:
    site = python / PACKAGES
    remove(matches(python, UNUSED_IN_PYTHON))
    for package, parts in UNUSED_PARTS.items():
        remove(matches(site / package, parts))
    for pattern, kept in ONLY_USED_PARTS.items():
        remove([path for folder in site.glob(pattern) for path in files_in(folder) if path.name not in kept])
    remove([path for path in python.rglob("*") if any(map(path.match, UNUSED_EVERYWHERE))])


def licences(conda: Path, site: Path) -> Iterator[str]:
    """Yields the name of each package, and then the texts of its licences."""

    def section(name: str, version: str, licence: str | None, files: Iterable[Path]) -> Iterator[str]:
        yield f"{'=' * 100}\n{name} {version}\n{licence or ''}\n{'=' * 100}"
        texts = (file for file in files if file.suffix.lower() not in (".docx", ".rtf", ".py", ".pyi", ".json"))
        yield from dict.fromkeys(file.read_text("utf-8", errors="replace") for file in texts)

    for record in sorted(conda.glob("conda-meta/*.json")):
        about = json.loads(record.read_bytes())
        files = files_in(Path(about["extracted_package_dir"], "info", "licenses"))
        yield from section(about["name"], about["version"], about.get("license"), files)
    for package in sorted(distributions(path=[str(site)]), key=lambda package: package.name.lower()):
        words = ("licen", "copying", "notice")
        files = [site / file for file in package.files or () if any(word in str(file).lower() for word in words)]
        licence = package.metadata["License-Expression"] or (package.metadata["License"] or "").partition("\n")[0]
        yield from section(package.name, package.version, licence, filter(Path.is_file, files))


def write_text(path: Path, text: str) -> None:
    """Notepad needs a mark to know UTF-8, which cmd would take for a command."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, "ascii" if path.suffix == ".cmd" else "utf-8-sig", newline="\r\n")


def make_folder(folder: Path, scratch: Path) -> None:
    conda, python = scratch / "windows", folder / "python"
    site = python / PACKAGES
    fetch_python(conda, "--platform", "win-64")
    for name in ("Lib", "DLLs"):
        shutil.copytree(conda / name, python / name)
    for program in matches(conda, PROGRAMS):
        shutil.copyfile(program, python / program.name)
    set_code_page_to_utf8(python / "python.exe")
    # With this file, Python looks for modules nowhere else: not in PYTHONPATH, the registry or the user's packages.
    (python / f"{STEM}._pth").write_text(f"{STEM}.zip\nLib\nDLLs\n{PACKAGES}\n")
    fetch_packages(site)
    write_text(folder / "Licences.txt", "\n\n".join(licences(conda, site)))
    prune(python)
    shutil.copytree(PROJECT / "epm", site / "epm", ignore=shutil.ignore_patterns("__pycache__"))

    texts = PROJECT / "scripts" / "windows"
    for text in files_in(texts):
        write_text(folder / text.relative_to(texts), text.read_text("utf-8"))
    (folder / "Examples").mkdir()
    for example in PROJECT.glob("cases/*.xlsx"):
        if (PROJECT / "epm" / "examples" / f"{example.stem}.py").exists():  # and so is not someone's result
            shutil.copyfile(example, folder / "Examples" / example.name)


def compile_modules(python: Path, scratch: Path) -> None:
    """Compiles every module, so that the first start is as quick as any. Only epm keeps its source."""
    fetch_python(scratch / "native")  # bytecode depends on the version of Python, but not on the system
    compiler = (scratch / "native" / "bin" / "python", "-I", "-W", "ignore", "-m", "compileall", "-q", "-s", python)
    own = python / PACKAGES / "epm"
    run(*compiler, "--invalidation-mode", "checked-hash", own)  # unpacking changes the time of a file
    sources = [path for path in python.rglob("*.py") if own not in path.parents]
    (listing := scratch / "sources.txt").write_text("\n".join(map(str, sources)))
    run(*compiler, "-b", "-i", listing)
    remove(sources)
    # Windows unpacks, and scans for viruses, one file faster than hundreds.
    pack(python / "Lib", python / f"{STEM}.zip", zipfile.ZIP_STORED)
    shutil.rmtree(python / "Lib")


def pack(folder: Path, target: Path, compression: int) -> None:
    with zipfile.ZipFile(target, "w", compression, compresslevel=9, strict_timestamps=False) as archive:
        for file in files_in(folder):
            archive.write(file, file.relative_to(folder))


def describe(folder: Path) -> str:
    files = files_in(folder)
    size = sum(file.stat().st_size for file in files)
    longest = max(len(str(file.relative_to(folder))) for file in files)
    return f"Unpacked, it has {size / 1e6:.0f} MB in {len(files)} files, and its longest path has {longest} characters."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("target", type=Path, help="the zip to write, or a new folder")
    target = parser.parse_args().target.resolve()
    if lacking := [program for program in ("micromamba", "uv") if not shutil.which(program)]:
        parser.error(f"This script needs {' and '.join(lacking)} on the PATH.")
    is_zip = target.suffix.lower() == ".zip"
    if target.exists() and not is_zip:
        parser.error(f"{target} exists already. Name a new folder.")

    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        folder = scratch / "folder" if is_zip else target
        try:
            make_folder(folder, scratch)
            if is_zip:
                compile_modules(folder / "python", scratch)
                pack(folder, target, zipfile.ZIP_DEFLATED)
                print(f"{target} has {target.stat().st_size / 1e6:.0f} MB. {describe(folder)}")
        except subprocess.CalledProcessError as error:
            sys.exit(f"This command failed: {' '.join(map(str, error.cmd))}")


if __name__ == "__main__":
    main()
