import codecs

import pytest

from designopt.web.draft import Draft, for_browser
from designopt.web.folder import ChangedOnDisk, Folder
from tests.web.serving import WORKS


def test_saving_keeps_the_mark_and_the_line_ends_of_a_windows_file(works):
    works.write_bytes(codecs.BOM_UTF8 + WORKS.replace("\n", "\r\n").encode())
    before, folder = works.read_bytes(), Folder.of(works)
    opened = folder.open(works.name)
    folder.save(works.name, opened.base, opened.text.replace("18 MLD", "9 MLD"))
    assert works.read_bytes() == before.replace(b"18 MLD", b"9 MLD")


def test_a_draft_remembers_which_file_it_started_from(works):
    folder = Folder.of(works)
    folder.keep(works.name, folder.open(works.name).base, "mine = 1")
    works.write_text("theirs = 1")
    draft = Folder(works.parent).first()
    assert (draft.text, draft.restored, draft.outdated) == ("mine = 1", True, True)
    with pytest.raises(ChangedOnDisk):
        folder.save(draft.name, draft.base, draft.text)
    assert works.read_text() == "theirs = 1"


def test_a_new_spec_replaces_no_file(works):
    with pytest.raises(ChangedOnDisk, match="exists already"):
        Folder(works.parent).save(works.name, None, "")
    assert Folder(works.parent).receive(works.name, b"schema = 1").name == "works-2.toml"
    assert works.read_text() == WORKS


def test_an_upload_replaces_no_file_and_is_kept_once(tmp_path):
    names = [Folder(tmp_path).store("flows.csv", content) for content in (b"1", b"2", b"1", b"2")]
    assert names == ["flows.csv", "flows-2.csv"] * 2
    assert (tmp_path / "flows.csv").read_bytes() == b"1"


def test_values_that_a_browser_cannot_hold_stay_as_they_are_written(tmp_path):
    draft = Draft(Folder(tmp_path), "a.toml", 'name = "A"  # kept\nvalues = [1.0, nan, 2.50]\n')
    assert for_browser(draft.document().data)["values"] == [1, "nan", 2.5]
    assert draft.with_data({"name": "B", "values": [1, "nan", 2.5]}).text == draft.text.replace('"A"', '"B"')
