"""`make simulate`: a seeded year of a market, which the first release begins and this one ends."""

import argparse
import sys
import tempfile
import time
from pathlib import Path

from gateway import logs
from tests.market import first_release, report
from tests.market.year import simulate


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--requests", type=int, default=250_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--first-share", type=float, default=1 / 6, help="of the requests; 0 for no upgrade")
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave the site")
    given = parser.parse_args()
    if given.first_share and not first_release.is_in_history():
        parser.error(f"the upgrade needs commit {first_release.COMMIT} in the git history; or give --first-share 0")
    logs.configure("error")
    started = time.monotonic()

    def show_progress(market):
        if market.today.day == 1:
            found = market.checker.violations
            so_far = f"{market.checker.counts['requests']} requests, {len(found)} violations"
            print(
                f"{market.today}: {so_far}, {time.monotonic() - started:.0f} s",
                *found[-3:],
                sep="\n  ",
                file=sys.stderr,
            )

    size = {"requests": given.requests, "days": given.days, "first_share": given.first_share}
    with tempfile.TemporaryDirectory() as scratch:
        outcome = simulate(given.keep or Path(scratch), seed=given.seed, each_day=show_progress, **size)
    gaps = report.unexercised(outcome)
    print(*report.lines(outcome), *(f"Never exercised: {gap}" for gap in gaps), sep="\n")
    print(f"{len(outcome.violations)} violations, in {time.monotonic() - started:.0f} s")
    return bool(outcome.violations or gaps)


if __name__ == "__main__":
    sys.exit(main())
