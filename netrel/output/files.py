"""Writing an output file whole, or not at all."""

import os
import secrets
import shutil
from pathlib import Path

from netrel.errors import NetrelError

PICTURES = ("png", "svg", "pdf")
File = str | os.PathLike[str]


def checked(file: File, kinds: tuple[str, ...]) -> tuple[Path, str]:
    """The path and its kind. It is checked before the work, so that a slip costs no waiting."""
    if not isinstance(file, str | os.PathLike):
        raise NetrelError(f"expected the name of a file, not {file!r:.60}.")
    path = Path(file)
    if (kind := path.suffix.lower()[1:]) not in kinds:
        raise NetrelError(f"{path}: the name must end in {' or '.join(f'.{kind}' for kind in kinds)}.")
    if not os.path.isdir(path.parent):
        raise NetrelError(f"{path}: there is no folder {str(path.parent)!r}. Create it first.")
    return path, kind


def write(path: Path, data: bytes) -> None:
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".netrel-{secrets.token_hex(6)}.tmp")
    try:
        if target.exists() and not target.is_file():  # a device or a pipe must not be replaced
            target.write_bytes(data)
            return
        try:
            with scratch.open("xb") as file:
                if target.exists():  # before any of the contents can be read under a looser mode
                    shutil.copymode(target, scratch)
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise NetrelError(f"{path}: the file cannot be written: {error.strerror}.") from None
