"""What the tables that studies write share."""


def as_text(name: str) -> str:
    """A name that a spreadsheet cannot take for a formula."""
    return "'" + name if name.startswith(("=", "+", "-", "@")) else name
