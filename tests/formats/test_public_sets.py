"""The readers of public sets, on invented files whose optima can be worked out by hand."""

import runpy
from pathlib import Path

import pytest

import flowspan as fs

SCRIPT = runpy.run_path(str(Path(__file__).parents[2] / "benches" / "public_sets.py"))

TARDINESS = """Process Times:\n3\n2\nWeights:\n1\n4\nDuedates:\n3\n2
Setup Times:\n-1 0 0\n-1 1 1\n0 1 5\n1 0 2\nEnd Problem Specification"""


@pytest.mark.parametrize(
    ("name", "text", "operators", "optimum"),
    [
        ("taillard", "3 2\n1 5\n1 1\n5 1", None, 8),
        ("taillard-blocking", "3 2\n1 5\n1 1\n5 1", None, 8),
        ("parallel-setups", "2 1\n1\n0 3\n0 4\nSSD\nM0\n0 5\n2 0", None, 9),
        ("setups-tardiness", TARDINESS, None, 9),
        ("own-routes", "2 2\n0 3 1 2\n1 4 0 1", None, 6),
        ("own-routes", "2 2\n1 2 1 3 2 5\n1 1 1 4", None, 5),
        ("operators", "2 2\n0 3 1 2\n1 4 0 1", 1, 10),
    ],
)
def test_a_file_gives_the_shop_that_it_describes(tmp_path, name, text, operators, optimum):
    (tmp_path / "shop").write_text(text)
    shop = SCRIPT["read"](tmp_path / "shop", name, operators)
    result = fs.solve(shop, objective=SCRIPT["SETS"][name][1], threads=1, max_iterations=2_000)
    assert result.objective == optimum


@pytest.mark.parametrize("name", SCRIPT["SETS"])
def test_a_file_of_another_kind_is_refused_by_name(tmp_path, name):
    (tmp_path / "notes").write_text("3 2\n1")
    with pytest.raises(SystemExit, match=f"notes is not a file of {name}"):
        SCRIPT["read"](tmp_path / "notes", name)
