#!/usr/bin/env python3
"""Loads the report of every example in Chromium, and checks its plots, their PDF files, and that it makes no request.

Usage: check_report.py PATH_TO_CELLFARM
"""

import csv
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from playwright.sync_api import Browser, sync_playwright

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
# The layout depends on the points, and hardly on the drops.
DROPS = 3
# One and two columns of an IEEE paper, in points.
WIDTHS = {252.0, 515.5}
SVG = "{http://www.w3.org/2000/svg}"

HOSTILE_NAME = "=1+1 <script>alert(1)</script>"
HOSTILE_LABEL = "@A1 <b>η & 'β' (\\)"

# Variants, text values, points over capacity, infeasible drops and a simulation: every remaining kind of plot.
AWKWARD = f"""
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
[labels]
max-ee = '''{HOSTILE_LABEL}'''
"""

# More names than fit an axis, and longer than fit a legend.
CROWDED = """
schemes = ["max-ee", "max-min", "fractional", "equal-power"]
[scenario]
aps = 6
users = 3
[sweep]
bandwidth_hz = [1e3, 1e5, 1e7, 1e9]
""" + "".join(
    f'[[variant]]\nname = "A VARIANT WHOSE NAME GOES ON AND ON, well past any width, number {number}"\n'
    f"antennas = {number}\n"
    for number in range(1, 15)
)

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
    "network",
}
AWKWARD_PLOTS = {"ee-vs-variant", "ee-vs-pilots", "feasible-vs-backhaul_mbps", "link-level-vs-backhaul_mbps"}

# Lists what is wrong with each plot as the browser laid it out.
PLOT_FAULTS = """() => [...document.querySelectorAll('figure')].flatMap(figure => {
    const svg = figure.querySelector('svg'), page = svg.viewBox.baseVal, faults = [];
    // The corners of each text in the plot's own points, turned as the text is.
    const labels = [...svg.querySelectorAll('text')].map(node => {
        const {x, y, width, height} = node.getBBox();
        const turn = svg.getScreenCTM().inverse().multiply(node.getScreenCTM());
        const corners = [[x, y], [x + width, y], [x + width, y + height], [x, y + height]];
        return {
            text: node.textContent.trim(),
            size: parseFloat(getComputedStyle(node).fontSize),
            corners: corners.map(([x, y]) => new DOMPoint(x, y).matrixTransform(turn)),
        };
    });
    // Two rectangles are apart if their shadows are, along a side of one of them.
    const apart = (own, other) => [1, 3].some(side => {
        const across = own[side].x - own[0].x, down = own[side].y - own[0].y;
        const shadow = corners => corners.map(({x, y}) => (x * across + y * down) / Math.hypot(across, down));
        const [a, b] = [shadow(own), shadow(other)];
        return Math.min(Math.max(...a), Math.max(...b)) - Math.max(Math.min(...a), Math.min(...b)) < 0.5;
    });
    if (page.height < 70) faults.push('it is too small to read');
    if (svg.querySelectorAll('polyline, polygon, rect').length < 8) faults.push('it is empty');
    if (!labels.some(({text}) => /\\((Mbit\\/J|bit\\/s\\/Hz|W|%|ratio|bits|count|m|dB)\\)/.test(text)))
        faults.push('it has no unit');
    labels.forEach(({text, size, corners}, at) => {
        if (/NaN|inf\\b/.test(text)) faults.push(`it says "${text}"`);
        if (size < 8) faults.push(`"${text}" is under 8 points`);
        if (corners.some(({x, y}) => x < 0 || x > page.width || y < 0 || y > page.height))
            faults.push(`"${text}" is cut off`);
        for (const other of labels.slice(0, at))
            if (!apart(corners, other.corners) && !apart(other.corners, corners))
                faults.push(`"${text}" covers "${other.text}"`);
    });
    return faults.map(fault => `${figure.id}: ${fault}`);
})"""


def output_of(*command: str | Path, folder: Path | None = None) -> str:
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", check=False)
    if done.returncode != 0:
        sys.exit(f"{command} ended with {done.returncode}:\n{done.stderr}")
    return done.stdout


def pdf_faults(pdf: Path) -> list[str]:
    """What would keep a PDF file out of a paper."""
    faults = []
    fonts = output_of("pdffonts", pdf).splitlines()[2:]
    # A line ends with the columns emb, sub, uni and two numbers.
    if not fonts or any("Type 3" in font or font.split()[-5] != "yes" for font in fonts):
        faults.append(f"its fonts are {fonts}")
    width = re.search(r'<page width="([0-9.]+)"', output_of("pdftotext", "-bbox", pdf, "-"))
    if width is None or float(width[1]) not in WIDTHS:
        faults.append("it is not as wide as one column or two")
    return [f"{pdf.name}: {fault}" for fault in faults]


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
        tags = [node.tag for node in ElementTree.parse(report / f"{name}.svg").iter()]
        if tags[0] != f"{SVG}svg" or f"{SVG}script" in tags:
            faults.append(f"{name}.svg is not a plain SVG document")
        with (report / f"{name}.csv").open(encoding="utf-8", newline="") as file:
            if len(list(csv.reader(file))) < 2:
                faults.append(f"{name}.csv has no data")
        faults += pdf_faults(report / f"{name}.pdf")
    page.close()
    print(f"{report.name}: {len(shown)} plots, {len(faults)} faults")
    return [f"{report.name}: {fault}" for fault in faults]


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    binary = Path(sys.argv[1]).resolve()
    chromium = shutil.which("chromium") or sys.exit("install Chromium: apt-get install chromium")
    campaigns = {path.stem: path.read_text(encoding="utf-8") for path in sorted(EXAMPLES.glob("*.toml"))}
    campaigns |= {"awkward": AWKWARD, "crowded": CROWDED}
    # The folder of each report, and the arguments that make it.
    reports = {name: [name] for name in campaigns} | {
        "several": ["quickstart", "figure3", "--no-self-check"],
        "narrow": ["awkward", "--columns", "1"],
    }
    expected = {
        "quickstart": (QUICKSTART_PLOTS, "times that of equal power"),
        "awkward": (AWKWARD_PLOTS, HOSTILE_NAME),
        "several": ({"ee-vs-bits", "ee-vs-campaign"}, "Paired on the same"),
    }
    faults: list[str] = []
    with tempfile.TemporaryDirectory() as temporary, sync_playwright() as playwright:
        folder, browser = Path(temporary), playwright.chromium.launch(executable_path=chromium)
        for name, campaign in campaigns.items():
            (folder / f"{name}.toml").write_text(campaign, encoding="utf-8")
            output_of(binary, "run", f"{name}.toml", "--set", f"drops={DROPS}", "--store", "store", folder=folder)
        for name, arguments in reports.items():
            output_of(binary, "report", *arguments, "--output", name, "--store", "store", folder=folder)
            faults += faults_of(browser, folder / name, *expected.get(name, (set(), "highest energy efficiency")))
        text = output_of("pdftotext", folder / "awkward" / "ee-vs-variant.pdf", "-")
        faults += [f"a PDF file lacks {words!r}" for words in ("<script>", HOSTILE_LABEL) if words not in text]
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
