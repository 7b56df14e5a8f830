"""What is raised for a number or a unit that cannot be read."""

from designopt.errors import quoted


class UnitError(ValueError):
    """Text that is not the quantity asked for. The message quotes it and gives the fix."""


class AmbiguousNumber(UnitError):
    """A number such as 1,500, whose mark may be a decimal mark or may group thousands."""


class Unreadable(Exception):
    """Why a text cannot be read, as the rest of a sentence ("is a range; ..."). The caller adds the text."""

    def about(self, written: object) -> UnitError:
        """The error for the user: the text as it was written, followed by this reason."""
        return UnitError(f"{quoted(written)} {self}")
