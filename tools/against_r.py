"""Has R evaluate the small data sets of tests/cases/against_r, and then holds chiro's statistics against its values.

python tools/against_r.py [PATH_OF_RSCRIPT]

R needs the packages car, coin, drc, kSamples, multcomp and PMCMRplus.
"""

import subprocess
import sys

from common import ROOT

CASES = ROOT / "tests/cases/against_r"

if __name__ == "__main__":
    command = [*(sys.argv[1:] or ["Rscript"]), str(ROOT / "tools/against_r.R"), str(CASES / "data.csv")]
    printed = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    (CASES / "values_of_r.csv").write_bytes(printed.encode())
    sys.exit(subprocess.run([sys.executable, "-m", "pytest", "tests/studies/test_against_r.py"], cwd=ROOT).returncode)
