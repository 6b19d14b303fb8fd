"""Write a file in one step, so that neither a failure nor a reader ever meets half of it."""

import uuid
from pathlib import Path


def replace_file(path: Path, content: bytes, mode: int = 0o666) -> None:
    """Make or replace a file, with the permissions that the umask leaves of `mode`."""
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        draft.touch(mode)
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
