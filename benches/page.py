"""How smoothly the page of 10,000 operations pans, in headless Chromium."""

from __future__ import annotations

import shutil
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

import flowspan as fs

PAN = """async (share) => {
  const began = performance.now();
  for (let frame = 0; frame < 30; frame++) {
    show((frame * plan.until * share) / 100, plan.until * share);
    await new Promise(requestAnimationFrame);
  }
  return (performance.now() - began) / 30;
}"""


def main() -> None:
    shop = fs.generate(5_000, (10, 10), kind="correlated", families=8, due_dates=True)
    plan = fs.solve(shop, max_iterations=0).schedule
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path, started = Path(folder) / "plan.html", time.perf_counter()
        fs.write(plan, path)
        print(
            f"{path.stat().st_size / 1e6:.1f} MB, written in {time.perf_counter() - started:.1f} s"
        )
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page, started = browser.new_page(), time.perf_counter()
        page.goto(path.as_uri())
        print(f"opened in {time.perf_counter() - started:.1f} s")
        for share in (1, 0.1, 0.01):
            print(f"{share:.0%} of the plan in view: {page.evaluate(PAN, share):.0f} ms a frame")


if __name__ == "__main__":
    main()
