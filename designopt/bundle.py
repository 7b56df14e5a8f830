"""Where the packs and templates that ship with designopt are."""

from pathlib import Path


def bundled(name: str) -> Path:
    """The folder `rules`, `templates` or `examples`: at the top of a checkout, or inside an installed wheel."""
    package = Path(__file__).parent
    installed = package / "bundled" / name
    return installed if installed.is_dir() else package.parent / name
