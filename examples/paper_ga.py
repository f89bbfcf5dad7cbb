"""The paper's example under the paper's GA, on the widest vector path that this CPU has."""

from pathlib import Path

import flowspan as fs

shop = fs.read(Path(__file__).with_name("paper.json"))
result = fs.solve(shop, fs.GA(decoder="both"))
print(f"\nThe paper's GA: makespan {result.objective} in {1000 * result.runtime:.0f} ms")
assert result.objective == 24
