import pytest

from designopt.readers.decoding import read_bytes
from designopt.readers.file_names import find_file, is_litter


@pytest.mark.parametrize(
    ("stored", "typed"),
    [("de\u0301bit", "d\u00e9bit"), ("d\u00e9bit", "de\u0301bit"), ("at\u00a09\u202fam", "at 9 am")],
)
def test_a_name_is_found_as_it_is_typed(tmp_path, stored, typed):
    (tmp_path / stored).mkdir()
    (tmp_path / stored / f"{stored}.csv").write_text("found")
    assert read_bytes(tmp_path / typed / f"{typed}.csv", 100) == b"found"


def test_one_of_two_like_names_is_never_guessed(tmp_path):
    for name in ("a\u00a0b", "a\u202fb"):
        (tmp_path / name).touch()
    assert find_file(tmp_path / "a b") == tmp_path / "a b"
    assert find_file(tmp_path / "a\u202fb") == tmp_path / "a\u202fb"


def test_litter(tmp_path):
    assert [is_litter(tmp_path / name) for name in ("._plant.toml", "~$a.xlsx", "plant.toml")] == [True, True, False]
