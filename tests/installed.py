"""The main jobs, on an installed copy with nothing but NumPy. Run it from outside the checkout."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy

import discopt
from discopt.compat import milp

package = Path(discopt.__file__).parent
assert package.parent != Path(__file__).resolve().parent.parent, "this is the checkout"
assert (package / "py.typed").exists() and (package / "_run.pyi").exists()

problem = discopt.Knapsack([78, 35, 89, 36, 94], [18, 9, 23, 20, 59], 80)
assert discopt.best(problem, 4).objective.tolist() == [238, 203, 202, 172]
assert milp([-1], integrality=1, constraints=([[2]], 0, 7)).fun == -3
for family in discopt.testing.FAMILIES:
    discopt.testing.check(discopt.best, family, verb="best", count=6)

with tempfile.TemporaryDirectory() as folder:
    table = Path(folder, "items.csv")
    table.write_text("name,value,weight\ntent,6,3\nstove,5,2\nrope,4,2\n")
    command = [Path(sys.executable).with_name("discopt"), "solve", table, "--capacity", "5"]
    assert json.loads(subprocess.check_output([*command, "--json"]))["objective"] == 11
print(f"discopt {discopt.__version__} works with NumPy {numpy.__version__}")
