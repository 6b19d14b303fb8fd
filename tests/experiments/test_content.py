"""A stored run is reused only if the hash of the user's code is the same."""

import importlib
import os
import subprocess
import sys
import threading

import pytest

from pslib.content import content_digest

TEMPLATES = {
    "constant": "f = lambda v: v * X",
    "global": "w = X\nf = lambda v: v * w",
    "global in a comprehension": "w = X\nf = lambda vs: [v * w for v in vs]",
    "default": "def f(v, w=X): return v * w",
    "closure": "f = (lambda w: lambda v: v * w)(X)",
    "callee": "def g(v): return v + X\ndef f(v): return g(v) and f(v - 1)",
    "cached callee": "import functools\n@functools.cache\ndef g(v): return X\nf = lambda v: g(v)",
    "partial": "import functools\nf = functools.partial(max, X)",
    "array": "import numpy as np\na = np.zeros(5000); a[2500] = X\nf = lambda v: a[v]",
    "frame": "import pandas as pd\na = pd.DataFrame({'w': [X], 'n': ['a']})\nf = lambda v: a.w[v]",
    "set": "s = {'a', 'b', 'c', X}\nf = lambda v: v in s",
    "bound method": "f = {1: X}.get",
    "graph": "import networkx as nx\ng = nx.path_graph(X)\nf = lambda v: g.degree[v]",
    "method": "class H:\n  @property\n  def w(self): return X\n  def __call__(self): self.w\nf=H()",
    "field": "import dataclasses as d\n@d.dataclass\nclass H:\n  w: int\nf = H(X)",
    "slot": "class H:\n  __slots__ = ('w',)\nf = H(); f.w = X",
}


def digest_of(template, value):
    namespace = {"__name__": "__main__"}
    exec(template.replace("X", str(value)), namespace)
    return content_digest(namespace["f"])


@pytest.mark.parametrize("template", TEMPLATES.values(), ids=TEMPLATES)
def test_the_hash_follows_the_content(template):
    assert digest_of(template, 1) == digest_of("\n\n" + template, 1) != digest_of(template, 2)


def test_the_hash_is_the_same_in_another_process():
    script = (
        "from pslib.content import content_digest\n"
        "s = {'a', 'b', 'c', 'd'}\n"
        "print(content_digest(lambda v: v in s or v in {'x', 'y', 'z'}))"
    )
    hashes = {
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "12"
    }
    assert len(hashes) == 1


@pytest.mark.parametrize(
    "template",
    ["import my_ranks\nf = lambda v: my_ranks.rank(v)", "def f(v):\n  from my_ranks import rank"],
)
def test_editing_a_users_module_changes_the_hash(template, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    hashes = []
    for weight in ("1", "1", "200"):
        (tmp_path / "my_ranks.py").write_text(f"W = {weight}\ndef rank(v): return v * W")
        importlib.invalidate_caches()
        hashes.append(digest_of(template, 0))
        del sys.modules["my_ranks"]
    assert hashes[0] == hashes[1] != hashes[2]


def test_what_cannot_be_looked_into_never_matches():
    lock = threading.Lock()
    assert content_digest(lambda: lock) != content_digest(lambda: lock)
