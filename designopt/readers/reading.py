"""What is carried along while a spec and its tables are read."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Reading:
    """The context of one validation: where relative paths start, and what was noticed on the way."""

    folder: Path = field(default_factory=Path)
    warnings: list[str] = field(default_factory=list)
    digests: dict[str, str] = field(default_factory=dict)  # SHA-256 of each file read, by the name it was given
    assumptions: list[str] = field(default_factory=list)  # for the reports: what was left out, derived or assumed
