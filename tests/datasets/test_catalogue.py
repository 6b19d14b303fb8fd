import hashlib
import re

import pytest

import pslib
from pslib import InputError, datasets, generate
from pslib.datasets.catalogue import pins


@pytest.mark.parametrize("name", [name for name in datasets.bundled() if name != "dinner"])
def test_a_bundled_instance_is_what_its_name_generates(name, tmp_path):
    family, numbers = name.split("-")[0], [int(digits) for digits in re.findall(r"\d+", name)]
    if family in generate.LAYOUTS:
        problem = generate.tsp(numbers[0], family, seed=numbers[1])
    else:
        problem = generate.latin_square(*numbers[:2], family == "balanced", seed=numbers[2])
    shipped = datasets.bundled()[name]
    pslib.io.write(problem, tmp_path / shipped.name)
    assert (tmp_path / shipped.name).read_text() == shipped.read_text()
    assert datasets.load(name).fingerprint() == problem.fingerprint()


def test_without_public_data_there_are_bundled_instances_and_advice(tmp_path, monkeypatch):
    monkeypatch.setenv("PSLIB_DATA", str(tmp_path / "absent"))
    assert datasets.public() == {}
    assert {path.suffix for path in datasets.bundled().values()} == {".tsp", ".pls", ".fzn"}
    with pytest.raises(InputError, match="run `pslib fetch hk48`"):
        datasets.load("hk48")
    with pytest.raises(InputError, match="did you mean hk48"):
        datasets.load("hk84")


def test_the_pins_are_the_hashes_of_the_public_files(public_data):
    for pin in pins():
        assert re.fullmatch("[0-9a-f]{40}", pin.commit)
        if (public_data / "minizinc").is_dir() or not pin.file.startswith("minizinc/"):
            assert hashlib.sha256((public_data / pin.file).read_bytes()).hexdigest() == pin.sha256


def test_public_instances_by_name(public_data, monkeypatch):
    monkeypatch.setenv("PSLIB_DATA", str(public_data))
    names = list(datasets.public())
    assert names.index("gr21") < names.index("gr120") and "gr24.opt" not in names
    tour = pslib.io.read_tour(public_data / "tsplib" / "gr24.opt.tour")
    assert datasets.load("gr24").length(tour) == datasets.optimum("gr24")
    assert datasets.optimum(datasets.load("linhp318").name) is None
