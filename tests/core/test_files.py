import errno
import os

import pytest

import matheur
from matheur.io.files import csv_text, write_atomically
from tests.exact.listed import Listed


def fill_the_disk(monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", fail)


def test_a_full_disk_leaves_the_earlier_file_whole(tmp_path, monkeypatch):
    write_atomically(tmp_path / "a", "earlier")
    fill_the_disk(monkeypatch)
    with pytest.raises(matheur.InputError, match="No space left"):
        write_atomically(tmp_path / "a", "later")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_a_result_that_cannot_be_saved_is_handed_over_all_the_same(tmp_path, monkeypatch):
    fill_the_disk(monkeypatch)
    with pytest.raises(matheur.UnsavedResultError) as failure:
        matheur.solve(Listed([(1, 5), (2, 3)]), output=tmp_path / "r.json")
    assert failure.value.result.values.tolist() == [[1, 5], [2, 3]]


def test_text_in_a_table_is_no_formula():
    assert csv_text([["=1+1", -2, "a"]]) == "'=1+1,-2,a\r\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{\n]", "line 2: is not valid JSON"),
        ("[]", "is not a result file"),
        ('{"format": 99}', "has format 99.*Upgrade"),
        ('{"format": 1}', "status: Field required"),
        ('{"format": 1, "format": 1}', "stands twice"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=range(6),
)
def test_a_damaged_result_is_refused(tmp_path, text, message):
    (tmp_path / "r.json").write_text(text)
    with pytest.raises(matheur.InputError, match=message):
        matheur.load(tmp_path / "r.json")


def test_a_table_is_marked_as_utf_8_only_where_a_spreadsheet_needs_it(tmp_path):
    for text, start in (("name\nInn\n", b"name"), ("name\nCafé\n", b"\xef\xbb\xbfname")):
        write_atomically(path := tmp_path / "table.csv", text)
        assert path.read_bytes().startswith(start)
