"""A watched copy of a plant records the keys that are read, and behaves as the plant does."""

import pickle

import pytest

from designopt.spec.stage import Stage
from designopt.spec.watching import Reads, attempt, attempting, only_looking, reads_of
from tests.plants import plant, round_tanks, rule, stage


@pytest.fixture
def original(tmp_path):
    keys = {"mlss": "3 g/L", "return_ratio": 0.5, "design": {"count": 2}}
    return plant(tmp_path, [rule("count", "count", min=1)], stage(round_tanks(2, 20), **keys))


@pytest.fixture
def watched(original):
    return Reads().watch(original)


def used(watched):
    return {key.location[-1] for key in reads_of(watched).keys if key.used}


def fail(_):
    raise LookupError


def test_only_given_keys_that_are_meant_for_figures_are_watched(watched):
    keys = {key.location[-1] for key in reads_of(watched).keys}
    assert keys == {"average", "peak_factor", "mlss", "return_ratio", "count", "shape", "diameter", "depth"}


def test_a_read_through_a_method_is_recorded(watched, original):
    assert watched.flow.named("peak_hour") == pytest.approx(20_000 / 86_400)
    assert used(watched) == {"average", "peak_factor"}
    assert reads_of(original) is None


def test_reads_of_a_failed_attempt_or_of_a_look_do_not_count(watched):
    with pytest.raises(LookupError):
        attempt(watched, lambda stage: fail(stage.mlss), watched.stages[0])
    with only_looking(watched):
        assert attempt(watched, lambda stage: stage.mlss, watched.stages[0]) == 3
    assert attempt(watched, lambda stage: stage.return_ratio, watched.stages[0]) == 0.5
    assert used(watched) == {"return_ratio"}


def test_a_block_counts_only_if_it_runs_to_its_end(watched):
    with pytest.raises(LookupError), attempting(watched):
        fail(watched.stages[0].mlss)
    with attempting(watched):
        assert watched.stages[0].return_ratio == 0.5
    assert used(watched) == {"return_ratio"}


def test_values_cached_on_the_way_to_a_failure_count_when_they_are_needed_again(watched):
    reads, cache = reads_of(watched), {}
    formulas = {
        "mlss": lambda: watched.stages[0].mlss,
        "twice": lambda: 2 * value("mlss"),
        "lacking": lambda: fail(value("mlss") + value("twice")),
    }

    def value(name):
        return cache[name] if name in cache else reads.attempt(lambda name: formulas[name](), name, cache)

    with pytest.raises(LookupError):
        value("lacking")
    assert used(watched) == set()
    assert value("twice") == 6
    assert used(watched) == {"mlss"}


def test_a_table_that_is_a_cache_key_is_used_whole(watched, original):
    assert {original.flow: "cached"}[watched.flow] == "cached"
    assert used(watched) == {"average", "peak_factor"}


def test_a_changed_copy_goes_on_recording(watched):
    changed = watched.stages[0].model_copy(update={"mlss": 4.0})
    assert (changed.mlss, changed.return_ratio) == (4, 0.5)
    assert used(watched) == {"return_ratio"}


def test_the_copy_compares_and_pickles_as_the_plant(watched, original):
    assert isinstance(watched.stages[0], Stage)
    assert watched == original
    assert original == watched
    assert used(watched) == set()
    assert repr(watched) == repr(original)
    unpickled = pickle.loads(pickle.dumps(watched))
    assert unpickled == original
    assert reads_of(unpickled) is None
