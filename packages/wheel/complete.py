"""Completes an unpacked wheel after auditwheel has put the libraries into it.

    complete.py UNPACKED_WHEEL CONDA_PREFIX

The wheel gains Highway, the dependency on MPICH, a command that also works in a home folder, and
the licences.
"""

import hashlib
import json
import re
import shutil
import subprocess
import sys
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
# Its major version is that in libraries.txt.
MPICH = "mpich>=5,<6"
# MPICH's library is in PREFIX/lib, and ours are in a folder of PREFIX/lib/pythonX.Y/site-packages.
PATH_TO_MPICH = "$ORIGIN/../../.."

Package = dict[str, Any]


def patch(binary: Path, *options: str) -> None:
    subprocess.run(["patchelf", *options, binary], check=True)


def set_search_path(binary: Path, path: str) -> None:
    """An RPATH, unlike a RUNPATH, goes before the libraries of a cluster's modules."""
    patch(binary, "--force-rpath", "--set-rpath", path)


def bundle(library: Path, users: list[Path], folder: Path) -> Path:
    """Copies a library under a name of its own, as auditwheel does."""
    digest = hashlib.sha256(library.read_bytes()).hexdigest()[:8]
    copy = folder / library.name.replace(".", f"-{digest}.", 1)
    shutil.copy(library, copy)
    patch(copy, "--set-soname", copy.name)
    set_search_path(copy, "$ORIGIN")
    for user in users:
        patch(user, "--replace-needed", library.name, copy.name)
    return copy


def bundle_highway(prefix: Path, users: list[Path], folder: Path) -> None:
    """auditwheel refuses Highway, which prints half-precision numbers with a function that older
    systems' libgcc lacks. So it gets its own libgcc, and all else keeps the system's."""
    highway = bundle(prefix / "lib" / "libhwy.so.1", users, folder)
    bundle(prefix / "lib" / "libgcc_s.so.1", [highway], folder)


def move_program_into_package(wheel: Path) -> Path:
    """auditwheel's own starter looks only in the default site-packages, and so fails for --user."""
    program = wheel / "noise2net" / "_program"
    (wheel / "noise2net.scripts" / "noise2net").rename(program)
    (wheel / "noise2net.scripts").rmdir()
    (starter,) = wheel.glob("*.data/scripts/noise2net")
    starter.write_text("#!python\n" + (HERE / "starter.py").read_text())
    return program


def bundled_packages(wheel: Path, prefix: Path) -> list[Package]:
    """Returns the records of the conda packages that the wheel's libraries were taken from."""
    owners = {}
    for path in (prefix / "conda-meta").glob("*.json"):
        package = json.loads(path.read_text())
        owners.update({Path(file).name: package for file in package["files"]})
    names = [re.sub(r"-[0-9a-f]{8}\.", ".", path.name) for path in wheel.glob("noise2net.libs/*")]
    return sorted({owners[name]["name"]: owners[name] for name in names}.values(), key=name_of)


def name_of(package: Package) -> str:
    return str(package["name"])


def licence_files_of(package: Package) -> list[Path]:
    unpacked = Path(package["extracted_package_dir"])
    files = [*unpacked.glob("info/licenses/**/*"), *unpacked.glob("share/licenses/**/*")]
    return [file for file in files if file.is_file()]


def is_under_gpl(package: Package) -> bool:
    """GCC's exception lets its run-time libraries go with code under any licence."""
    return bool(re.match(r"GPL(?!.*GCC-exception)", package["license"]))


def add_licences(folder: Path, packages: list[Package]) -> None:
    texts = {name_of(package): licence_files_of(package) for package in packages}
    headers = distribution("pybind11").files or []
    texts["pybind11"] = [Path(str(file.locate())) for file in headers if file.name == "LICENSE"]
    for name, files in texts.items():
        if not files:
            sys.exit(f"The wheel would bundle {name} without the text of its licence")
        (folder / name).mkdir()
        for file in files:
            shutil.copy(file, folder / name)

    under_gpl = ", ".join(name_of(package) for package in packages if is_under_gpl(package))
    terms = (
        f"Of these, {under_gpl} are under the GNU GPL. So this wheel as a whole may be\n"
        "passed on only under version 3 or later of the GPL. That does not restrict its use."
        if under_gpl
        else "None of these puts the wheel under the GNU GPL."
    )
    rows = "\n".join("{name:<16}{version:<10}{build:<28}{license}".format(**p) for p in packages)
    (folder / "BUNDLED.txt").write_text((HERE / "bundled.txt").read_text().format(rows, terms))


def amend_metadata(info: Path, is_gpl: bool) -> None:
    files = sorted(path for path in (info / "licenses").rglob("*") if path.is_file())
    licence = "BSD-3-Clause AND LicenseRef-Bundled" + (" AND GPL-3.0-or-later" if is_gpl else "")
    fields = [f"License-Expression: {licence}", f"Requires-Dist: {MPICH}"]
    fields += [f"License-File: {file.relative_to(info / 'licenses')}" for file in files]
    head, _, readme = (info / "METADATA").read_text(encoding="utf-8").partition("\n\n")
    kept = [line for line in head.splitlines() if not line.startswith("License")]
    (info / "METADATA").write_text("\n".join([*kept, *fields, "", readme]), encoding="utf-8")


def complete(wheel: Path, prefix: Path) -> None:
    binaries = [move_program_into_package(wheel), *wheel.glob("noise2net/_core.*.so")]
    bundle_highway(prefix, binaries, wheel / "noise2net.libs")
    for binary in binaries:
        set_search_path(binary, f"$ORIGIN/../noise2net.libs:{PATH_TO_MPICH}")
    (info,) = wheel.glob("*.dist-info")
    packages = bundled_packages(wheel, prefix)
    add_licences(info / "licenses", packages)
    amend_metadata(info, any(map(is_under_gpl, packages)))


if __name__ == "__main__":
    complete(*map(Path, sys.argv[1:]))
