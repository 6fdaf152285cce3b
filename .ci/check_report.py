#!/usr/bin/env python3
"""Loads reports in Chromium, and checks their plots and that they make no request.

Usage: check_report.py PATH_TO_CELLFARM
"""

import csv
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

HOSTILE_NAME = "=1+1 <script>alert(1)</script>"

# Variants, text values, points over capacity, infeasible drops and a simulation: every remaining kind of plot.
AWKWARD = f"""
drops = 12
schemes = ["max-ee", "full-power"]
link_level_samples = 200
[scenario]
aps = 12
users = 4
side_m = 400
min_se = 0.8
[sweep]
backhaul_mbps = [1, 10, 100, 1000]
pilots = ["round-robin", "least-interference"]
[[variant]]
name = "{HOSTILE_NAME}"
[[variant]]
name = "out of reach"
min_se = 50
"""

QUICKSTART_PLOTS = {
    "ee-vs-bits",
    "sum-se-vs-bits",
    "power-vs-bits",
    "ee-vs-backhaul_power_w",
    "ee-map-bits-backhaul_power_w",
    "user-se-cdf",
    "ee-vs-se",
    "watts-by-bits",
    "convergence",
}
AWKWARD_PLOTS = {"ee-vs-variant", "ee-vs-pilots", "feasible-vs-backhaul_mbps", "link-level-vs-backhaul_mbps"}

# Lists what is wrong with each plot as the browser laid it out.
PLOT_FAULTS = """() => [...document.querySelectorAll('figure')].flatMap(figure => {
    const svg = figure.querySelector('svg'), page = svg.getBoundingClientRect(), faults = [];
    const labels = [...svg.querySelectorAll('text')].map(node => ({
        text: node.textContent.trim(),
        box: node.getBoundingClientRect(),
        isSlanted: /rotate\\(-/.test(node.getAttribute('transform')),
    }));
    const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
        && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3;
    if (page.width < 200 || page.height < 120) faults.push('it is too small to read');
    if (svg.querySelectorAll('polyline, polygon, rect').length < 8) faults.push('it is empty');
    if (!labels.some(({text}) => /\\((Mbit\\/J|bit\\/s\\/Hz|W|%|ratio|bits)\\)/.test(text)))
        faults.push('it has no unit');
    labels.forEach(({text, box, isSlanted}, at) => {
        if (/NaN|inf\\b/.test(text)) faults.push(`it says "${text}"`);
        if (box.left < page.left || box.right > page.right || box.top < page.top || box.bottom > page.bottom)
            faults.push(`"${text}" is cut off`);
        for (const other of labels.slice(0, at))
            if (!isSlanted && !other.isSlanted && overlap(box, other.box))
                faults.push(`"${text}" covers "${other.text}"`);
    });
    return faults.map(fault => `${figure.id}: ${fault}`);
})"""


def make_report(binary: Path, folder: Path, name: str, campaign: str) -> Path:
    """Runs a campaign, and returns the folder of its report."""
    (folder / f"{name}.toml").write_text(campaign, encoding="utf-8")
    for arguments in (["run", f"{name}.toml"], ["report", name, "--output", name]):
        subprocess.run([binary, *arguments, "--store", "store"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return folder / name


def faults_of(browser: Browser, report: Path, plots: set[str], words: str) -> list[str]:
    """What is wrong with a report, which must have these plots and show these words."""
    faults: list[str] = []
    requests: list[str] = []
    page = browser.new_page(offline=True)
    page.on("request", lambda request: requests.append(request.url))
    # A request that the page's security policy blocks shows up here.
    page.on("console", lambda message: faults.append(f"the console says: {message.text}"))
    address = (report / "index.html").as_uri()
    page.goto(address)
    page.wait_for_load_state("networkidle")
    faults += [f"it requests {url}" for url in requests if url != address]
    faults += page.evaluate(PLOT_FAULTS)
    if page.locator("script").count() > 0:
        faults.append("it has a script")
    if words not in page.inner_text("body"):
        faults.append(f"it does not show {words!r}")

    shown: list[str] = page.evaluate("[...document.querySelectorAll('figure')].map(figure => figure.id)")
    faults += [f"it lacks the plot {name}" for name in sorted(plots - set(shown))]
    for name in shown:
        page.goto((report / f"{name}.svg").as_uri())
        if page.evaluate("document.documentElement.tagName") != "svg" or page.locator("parsererror, script").count():
            faults.append(f"{name}.svg is not a plain SVG document")
        with (report / f"{name}.csv").open(encoding="utf-8", newline="") as file:
            if len(list(csv.reader(file))) < 2:
                faults.append(f"{name}.csv has no data")
    page.close()
    print(f"{report.name}: {len(shown)} plots, {len(faults)} faults")
    return [f"{report.name}: {fault}" for fault in faults]


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    binary = Path(sys.argv[1]).resolve()
    chromium = shutil.which("chromium") or sys.exit("install Chromium: apt-get install chromium")
    quickstart = subprocess.check_output([binary, "example", "quickstart"], encoding="utf-8")
    cases = [
        ("quickstart", quickstart, QUICKSTART_PLOTS, "times that of equal power"),
        ("awkward", AWKWARD, AWKWARD_PLOTS, HOSTILE_NAME),
    ]
    faults: list[str] = []
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        for name, campaign, plots, words in cases:
            faults += faults_of(browser, make_report(binary, Path(folder), name, campaign), plots, words)
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
