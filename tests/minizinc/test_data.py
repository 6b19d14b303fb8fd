"""A model's data means the same in a dict, a .json file and a .dzn file."""

import json
import random
import warnings

import numpy as np
import pandas as pd
import pytest

import pslib
from pslib.families.csp.flatzinc import compiler

MODEL = """
enum Crop; Crop: best; set of Crop: sown; int: budget; float: risk; bool: is_wet; string: title;
opt int: limit; set of int: days; int: n; array[Crop] of int: gain;
array[0..n - 1, % rows, from 0
      max(2, 1)..4] of int: hours;
array[int] of set of int: near; array[1..2, Crop, 0..1] of float: rain;
array[int, int] of int: none;
output [show(Crop), show(best), show(sown), show(budget), show(risk), show(is_wet), title, "|",
        show(limit), show(days), show(gain), show2d(hours), show(near), show(rain), show(none)];
"""
TITLES = ["plain", 'a"; budget = 1; x = "', "back\\(budget) \\n é\tü", "two\nlines", "% 100", ""]
TYPES = {}


@pytest.fixture(autouse=True)
def types_asked_once(monkeypatch):
    """A model's types do not depend on its data, so each compiler describes them once."""
    describe = compiler.Compiler.describe

    def remembered(self, texts, flag):
        if flag != "--model-types-only":
            return describe(self, texts, flag)
        if (key := (compiler.Wait, *(one.text for one in texts))) not in TYPES:
            TYPES[key] = describe(self, texts, flag)
        return TYPES[key]

    monkeypatch.setattr(compiler.Compiler, "describe", remembered)


def random_data(rng):
    """As a dict, as JSON and as .dzn text, each written out by itself."""
    crops = rng.sample(["wheat", "oats", "rye", "sea kale", "constraint"], 3)
    quoted = [f"'{crop}'" for crop in crops]
    budget, risk = rng.randint(-(2**62), 2**62), rng.uniform(-1, 1) * 10.0 ** rng.randint(-30, 30)
    title, limit, n, last = rng.choice(TITLES), rng.choice([None, 2**31]), rng.randint(1, 3), 2**33
    gain, hours = [rng.randint(0, 2**40) for _ in crops], np.arange(3 * n).reshape(n, 3) * 2**31
    rain = np.array([rng.randint(1, 9) * 1e-7 for _ in range(12)]).reshape(2, 3, 2)
    common = {"Crop": crops, "budget": budget, "risk": risk, "title": title, "limit": limit}
    common |= {"n": n, "is_wet": n > 1, "none": []}
    in_python = common | {
        "best": crops[1], "sown": {crops[0], crops[2]}, "days": range(last - 2, last),
        "gain": pd.Series(gain, crops).sort_values(), "hours": hours.astype(float), "rain": rain,
        "near": [range(5, 0, -2), set(), [7]],
    }  # fmt: skip
    in_json = common | {
        "best": {"e": crops[1]}, "sown": {"set": [crops[0], {"e": crops[2]}]}, "_remark": "any",
        "days": {"set": [[last - 2, last - 1]]}, "gain": gain, "hours": hours.tolist(),
        "rain": rain.tolist(), "near": [{"set": [1, [3, 3], 5]}, {"set": []}, [7]],
    }  # fmt: skip
    dzn = f"""Crop = {{{", ".join(quoted)}}}; best = {quoted[1]};
        sown = {{{quoted[0]}, {quoted[2]}}};
        budget = {budget}; risk = {risk!r}; is_wet = {json.dumps(n > 1)}; n = {n};
        title = {json.dumps(title, ensure_ascii=False)}; limit = {limit or "<>"};
        days = {last - 2}..{last - 1}; gain = {gain}; near = [{{1, 3, 5}}, {{}}, {{7}}];
        hours = array2d(0..{n - 1}, 2..4, {hours.ravel().tolist()}); none = [| |];
        rain = array3d(1..2, Crop, 0..1, {rain.ravel().tolist()});"""
    return in_python, ("d.json", json.dumps(in_json).encode()), ("d.dzn", dzn.encode())


def printed(problem):
    return str(pslib.solve(problem)).partition("seconds")[2].partition("\n")[2]


@pytest.mark.filterwarnings("error::pslib.errors.InputWarning")
def test_a_dict_json_and_dzn_give_one_answer(version, read_model):
    for seed in range(6) if version == "installed" else [6]:
        given, *others = random_data(random.Random(seed))
        text = printed(read_model(MODEL, given))
        assert f"{given['title']}|" in text and str(given["budget"]) in text
        for other in others if version == "installed" else others[1:]:  # the others start slowly
            assert printed(read_model(MODEL, other)) == text


TABLE = """enum Crop = {wheat, oats}; array[Crop] of int: gain; array[0..2] of int: day;
    array[Crop, 1..3] of int: hours; opt int: limit; output [show(gain), show(day), show(hours)];"""
GOOD = {"gain": [1, 2], "day": [3, 4, 5], "hours": [[1, 2, 3], [4, 5, 6]]}
HOURS = pd.DataFrame(GOOD["hours"], ["wheat", "oats"], [1, 2, 3])


@pytest.mark.parametrize(
    ("data", "warning"),
    [
        ({"hours": HOURS.iloc[::-1, [2, 0, 1]]}, None),
        ({"day": pd.Series([3, 4, 5]).sort_values(ascending=False)}, None),
        ({"day": range(3, 6), "gain": pd.Series([1.0, 2.0]), "limit": np.nan}, None),
        ({"day": pd.Series([3, 4, 5], ["mon", "tue", "wed"])}, "'day' is taken in its own order"),
        ({"day": pd.Series([3, 4, 5], [10, 30, 20])}, "'day' is taken in its own order"),
        ({"hours": [1, 2, 3, 4, 5, 6]}, "'hours' has too few dimensions"),
    ],
)
def test_labels_are_matched_or_questioned(read_model, data, warning):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        problem = read_model(TABLE, GOOD | data)
    assert printed(problem) == "[1, 2][3, 4, 5][1, 2, 3, 4, 5, 6]"
    assert [warning in str(one.message) for one in caught] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"Limit": 4}, "no parameter 'Limit'. Did you mean 'limit'"),
        ({"hours": HOURS.to_numpy().T}, "(?s)3 × 2 values, and the model needs 2 × 3.*'hours'"),
        ({"hours": [[1, 2, 3], [4]]}, "'hours': it has rows of 1 and of 3 values"),
        ({"hours": HOURS.rename({"oats": "rye"})}, "(?s)rye.*parameter 'hours'"),
        ({"gain": pd.Series([1, 2], ["oats", "oats"])}, "parameter 'gain'"),
        ({"gain": [1.5, 2]}, "'gain': it needs a whole number, not 1.5"),
        ({"gain": [1, np.nan]}, "'gain': it needs a whole number, not nan"),
        ({"gain": 3}, "'gain': it needs a list, not 3"),
        ({"limit": "day[0]"}, r"'limit': it needs a whole number, not 'day\[0\]'"),
        ({"limit": 2**70}, "parameter 'limit'"),
        (("d.json", b'{"limit": 1, "limit": 2}'), "d.json: 'limit' is given twice"),
        (("d.json", b'{"limit": 1,\n}'), "d.json: .*line 2"),
        (("d.json", b"[1, 2]"), "d.json: it must be an object"),
    ],
)
def test_an_error_names_the_parameter(read_model, data, message):
    with pytest.raises(pslib.InputError, match=message):
        read_model(TABLE, GOOD | data if isinstance(data, dict) else data)
