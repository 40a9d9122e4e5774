"""Runs the readers' property test on many dresses: python tools/dresses.py [COUNT]. Exits with 1 if one is misread."""

import importlib.util
import sys

from common import ROOT

if __name__ == "__main__":
    spec = importlib.util.spec_from_file_location("test_dresses", ROOT / "tests/dresses.py")
    format_variants = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(format_variants)
    counts, failed = format_variants.tally(range(int(sys.argv[1]) if len(sys.argv) > 1 else 20_000))
    for (kind, outcome), count in sorted(counts.items()):
        print(f"{kind:<8}{outcome:<24}{count:>7}")
    sys.exit(f"The first seeds that failed: {failed[:20]}" if failed else 0)
