"""The commented example of each kind."""

from netgen.errors import InputError
from netgen.files.schema import as_written, suggest
from netgen.kinds import KINDS
from netgen.resources import resource_folder


def starter(kind: str) -> str:
    if kind not in KINDS:
        raise InputError(f"The kind {as_written(kind)} is not known. {suggest(kind, KINDS)}")
    return (resource_folder("circuits") / f"{kind}.toml").read_text(encoding="utf-8")


def summaries() -> dict[str, str]:
    """Return each kind with the first comment of its example."""
    return {kind: starter(kind).partition("\n")[0].lstrip("# ") for kind in KINDS}
