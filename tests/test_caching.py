"""The cache that knows an object by its identity."""

from designopt.caching import cached_by_identity


def test_an_equal_object_is_worked_on_again_and_the_same_one_is_not():
    calls = []

    @cached_by_identity(maxsize=4)
    def scaled(values, factor):
        calls.append(factor)
        return sum(values) * factor

    first, twin = [1, 2], [1, 2]
    assert [scaled(first, 2), scaled(first, 2), scaled(first, 3), scaled(twin, 2)] == [6, 6, 9, 6]
    assert calls == [2, 3, 2]


def test_a_new_object_at_the_address_of_a_dead_one_gets_its_own_result():
    total = cached_by_identity(maxsize=2)(sum)
    assert [total([number]) for number in range(100)] == list(range(100))
