"""Copies the licence notices of what a wheel bundles or compiles in: copy_notices.py FOLDER FILE...

Each FILE is a header or a script of the system, a library that auditwheel has bundled, or the folder of nanobind.
The notices are those of the packages that installed them, so they fit the versions that went into the wheel.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

_COMMON_LICENCES = Path("/usr/share/common-licenses")


def _output(*words: str) -> list[str]:
    if shutil.which(words[0]) is None:
        return []
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    return done.stdout.splitlines() if done.returncode == 0 else []


def _originals(file: Path) -> list[Path]:
    """auditwheel puts a hash into the name of the library that it copies."""
    if not file.parent.name.endswith(".libs"):
        return [file.resolve()]
    name = re.sub(r"-[0-9a-f]{8}(?=\.|$)", "", file.name, count=1)
    known = (Path(line.partition(" => ")[2]).resolve() for line in _output("/sbin/ldconfig", "-p") if " => " in line)
    return sorted({library for library in known if library.name == name})


def _package_notices(file: Path) -> dict[str, bytes]:
    for original in _originals(file):
        # dpkg may know a file of /usr/lib by its place in /lib.
        for line in _output("dpkg-query", "--search", "*" + str(original).removeprefix("/usr")):
            package = re.split("[:,]", line)[0]
            if (notice := Path("/usr/share/doc", package, "copyright")).is_file():
                return {f"{package}/copyright": notice.read_bytes()}
        if notices := [Path(line) for line in _output("rpm", "-qLf", str(original)) if Path(line).is_file()]:
            return {f"{notice.parent.name}/{notice.name}": notice.read_bytes() for notice in notices}
    return {}


def _nanobind_notices(folder: Path) -> dict[str, bytes]:
    """nanobind compiles in robin-map, whose notice is the first comment of its header."""
    licences = [*folder.parent.glob("nanobind-*.dist-info/**/LICENSE"), *folder.glob("LICENSE")]
    notices = {"nanobind/LICENSE": licence.read_bytes() for licence in licences[:1]}
    for header in folder.glob("ext/robin_map/include/tsl/robin_map.h"):
        notices["robin-map/LICENSE"] = header.read_bytes().partition(b"*/")[0] + b"*/\n"
    return notices


def _cited_licences(notice: bytes) -> dict[str, bytes]:
    """Debian's notices leave the text of the common licences to another file."""
    names = re.findall(rf"{_COMMON_LICENCES}/([\w.+-]*\w)", notice.decode(errors="replace"))
    cited = (_COMMON_LICENCES / name for name in names)
    return {f"common-licenses/{file.name}": file.read_bytes() for file in cited if file.is_file()}


def main(folder: Path, files: list[Path]) -> None:
    for file in files:
        notices = _nanobind_notices(file) if file.is_dir() else _package_notices(file)
        if not notices:
            print(f"warning: no licence notice was found for {file}; add it before sharing the wheel", file=sys.stderr)
        for notice in list(notices.values()):
            notices |= _cited_licences(notice)
        for name, notice in notices.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(notice)


if __name__ == "__main__":
    main(Path(sys.argv[1]), [Path(word) for word in sys.argv[2:]])
