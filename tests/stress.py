"""Long differential and fuzzing runs: `python tests/stress.py KIND FIRST COUNT`.

The test suite runs the first few seeds of each.
"""

import sys
import traceback
import warnings

from support import FALSE_BOUND, differential, fuzz, news, stalls


def main(kind, first, count):
    warnings.filterwarnings("error", FALSE_BOUND)
    files = fuzz.good_files()
    checks = {
        "differential": differential.compare,
        "real": differential.compare_real,
        "ties": differential.compare_ties,
        "clock": stalls.compare,
        "clock-ties": stalls.compare_ties,
        "news": news.run_chain,
        "boundary": fuzz.boundary,
        "readers": lambda seed: fuzz.readers(seed, files),
    }
    failures = 0
    for seed in range(int(first), int(first) + int(count)):
        try:
            checks[kind](seed)
        except KeyboardInterrupt:
            raise
        except BaseException:
            failures += 1
            print(f"seed {seed}: {traceback.format_exc(limit=-2)}", flush=True)
    print(f"{kind}: {int(count) - failures} passed, {failures} failed")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
