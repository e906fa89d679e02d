"""Where the shipped templates and example designs lie."""

from pathlib import Path


def resource_folder(name: str) -> Path:
    """Return `templates` or `circuits`: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parent / name
