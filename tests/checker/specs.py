"""Specs that name their own packs."""

import json

from designopt import load


def loaded(folder, spec):
    """The plant of a spec's data, read from a file as a user's would be."""
    path = folder / "plant.json"
    path.write_text(json.dumps(spec))
    return load(path)


def under(folder, packs, *stages, **keys):
    """At an average of 10,000 m3/d and a peak of twice that, unless `flow` is given."""
    flow = {"average": "10000 m3/d", "peak_factor": 2}
    return loaded(folder, {"rules": packs, "flow": flow, "stage": stages} | keys)
