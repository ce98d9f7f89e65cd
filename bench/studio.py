"""The time from a slider's move to its picture, in headless Chromium."""

import shutil
import subprocess
from pathlib import Path
from statistics import quantiles

import numpy as np
from contest import run_barbell
from playwright.sync_api import sync_playwright

MOVES = 60

# Each move starts when the previous picture is shown, as in a drag, and is timed until its own picture is drawn.
DRAG = """async (moves) => {
  const [slider, times] = [document.querySelector('[name="neck-width"]'), []];
  for (let move = 0; move < moves; move++) {
    const shown = new Promise((resolve) => document.querySelector("#show").addEventListener("shown", resolve, { once: true }));
    const started = performance.now();
    slider.value = (0.2 + 0.01 * move).toFixed(2);
    slider.dispatchEvent(new Event("input"));
    if ((await shown).detail.state["neck-width"] !== slider.value) throw new Error("another state was shown");
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    times.push(performance.now() - started);
  }
  return [times, slider.value, [...document.querySelectorAll("#eigenvalues data")].map((data) => Number(data.value))];
}"""


def slider_to_picture(program: Path, folder: Path) -> None:
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not chromium:
        print("skipped: install Chromium")
        return
    with subprocess.Popen([program, "studio", "--no-open"], stdout=subprocess.PIPE, text=True) as server:
        try:
            with sync_playwright() as playwright:
                page = playwright.chromium.launch(executable_path=chromium).new_page()
                page.goto(server.stdout.readline().strip() if server.stdout else "")
                page.wait_for_selector('#show[aria-busy="false"]')
                times, width, values = page.evaluate(DRAG, MOVES)
        finally:
            server.terminate()
    expected = run_barbell(program, ["solve", "--dumbbells", "4", "--neck-width", width, "--no-images"], folder)
    if not np.allclose(values, expected["eigenvalues"], rtol=1e-10):
        raise RuntimeError(f"the studio shows {values}, and the command line {expected['eigenvalues']}")
    tenths = quantiles(times, n=10)
    print(f"  {MOVES} moves on four lobes: median {tenths[4]:.0f} ms, nine in ten under {tenths[8]:.0f} ms")
