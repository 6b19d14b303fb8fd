import pytest

from pslib import InputError
from pslib.families import FAMILIES
from pslib.widgets.instances import own

ROADS = b"km,A,B,C,total\nA,0,12,-1,9\nB,12,0,19,9\nC,29,19,0,9"


def test_an_upload_takes_the_options_and_keeps_the_warnings():
    instance = own(FAMILIES["tsp"], "a.csv", ROADS, header="1", columns="A,B,C")
    assert "ignored column 'total'" in instance.problem.reading
    assert ["--missing -1" in remark for remark in instance.remarks] == [True]
    assert not own(FAMILIES["tsp"], "a.csv", ROADS, columns="2..4", missing="-1").remarks


def test_an_explorer_does_not_force_its_kind_on_an_unknown_format():
    with pytest.raises(InputError, match="this format is not read"):
        own(FAMILIES["latin"], "a.txt", b"Dear Bob,\nhere is the file\nthat you asked for.")
