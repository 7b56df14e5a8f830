"""A warning for each key that a spec gives and that enters no figure.

No list says which keys matter where. The check runs on a watched copy of the plant, and whatever was given and never
read is named. A field that is not meant for a figure says so where it is declared, with `spec.base.Serves`.
"""

from collections.abc import Iterator
from dataclasses import replace

from designopt.checker.rulebook import Rulebook
from designopt.spec.faults import key_at
from designopt.spec.watching import Location, Reads


class UnusedKeys:
    """Watches one check, which must take its plant and its stages from `rulebook` here."""

    def __init__(self, rulebook: Rulebook) -> None:
        self._plant, self._reads = rulebook.plant, Reads()
        watched = self._reads.watch(rulebook.plant)
        inputs = dict(rulebook.inputs)
        for index, stage in enumerate(self._plant.stages):
            if stage.inputs:
                answers, location = inputs[stage.name], ("stage", index, "inputs")
                inputs[stage.name] = self._reads.watch_mapping(answers, location)
                # Answers to the spec's own packs, where the caller has named others: nothing can read these.
                self._reads.watch_mapping({name: None for name in stage.inputs if name not in answers}, location)
        self.rulebook = replace(rulebook, plant=watched, inputs=inputs)

    def warnings(self) -> Iterator[str]:
        """One warning for the plant's own unused keys, and one for each stage's. Ask when the check is done."""
        unused = [key.location for key in self._reads.keys if not key.used]
        if not unused:
            return
        stages = self._plant.stages
        # With no tanks nothing is worked out, which has a warning of its own.
        if all(stage.tanks for stage in stages):
            yield from _warning("", [location for location in unused if location[0] != "stage"])
        for index, stage in enumerate(stages):
            if stage.tanks:
                own = [location[2:] for location in unused if location[:2] == ("stage", index)]
                yield from _warning(f"{stage.name}: ", own)


def _warning(prefix: str, locations: list[Location]) -> Iterator[str]:
    keys = [key_at(location) for location in locations]
    if len(keys) == 1:
        yield f"{prefix}{keys[0]} is given but enters no figure, so the verdict takes no account of it"
    elif keys:
        listed = f"{', '.join(keys[:-1])} and {keys[-1]}"
        yield f"{prefix}{listed} are given but enter no figure, so the verdict takes no account of them"
