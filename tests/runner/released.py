"""released_run.tar.xz is a folder that htsmag-run 0.1.0 wrote, from small.toml with SETTINGS and END.

Its checkpoint has format 1, its snapshots have no checksums, and this build's numbers may differ from its in
their last digits.
"""

import shutil
import tarfile
from pathlib import Path

from support import HERE

SETTINGS = ["stack.coil.supports.preload_force=-1000", "output.snapshots=[2]"]
END = "time.end=5"


def unpack(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    with tarfile.open(HERE / "released_run.tar.xz") as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            stream = archive.extractfile(member)
            assert stream
            (folder / member.name).parent.mkdir(parents=True, exist_ok=True)
            (folder / member.name).write_bytes(stream.read())
