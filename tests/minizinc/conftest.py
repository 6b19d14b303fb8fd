import os
import shutil

import pytest


@pytest.fixture(scope="session")
def minizinc():
    """For tests that run MiniZinc, and Gecode as their oracle."""
    if not (shutil.which("minizinc") and shutil.which("fzn-gecode")):
        reason = "needs minizinc and fzn-gecode, from Debian's packages minizinc and flatzinc"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
