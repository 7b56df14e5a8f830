"""The page: from a keystroke to its verdict, the first page against a check, and memory over 1,000 edits.

Needs chromium on PATH, and Linux for the memory and the processor time.
"""

import json
import os
import shutil
import statistics
import subprocess
import tempfile
import time
import tomllib
import urllib.request
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright
from timing import DESIGNOPT, seconds

THREE_STAGES = """\
rules = ["ten-states-wastewater-2014"]

[flow]
average = "18 MLD"  # edited
peak_factor = 2.2

[[stage]]
name = "Grit"
service = "grit"
process = "horizontal"
tanks = [{ count = 2, shape = "rectangular", length = "18 m", width = "1 m", depth = "0.8 m" }]

[[stage]]
name = "Primary"
service = "primary"
process = "plain"
tanks = [{ count = 2, shape = "circular", diameter = "18 m", depth = "3.5 m", freeboard = "0.5 m" }]
settling = { model = "primary_empirical" }

[[stage]]
name = "Final"
service = "secondary"
process = "activated_sludge"
mlss = "3000 mg/L"
return_ratio = 0.75
tanks = [{ count = 2, shape = "circular", diameter = "26 m", depth = "4 m", freeboard = "0.5 m" }]
settling = { model = "solids_flux", svi = "120 mL/g" }
"""
TIME_AN_EDIT = """([field, text]) => new Promise(resolve => {
    const word = document.getElementById("verdict-word"), start = performance.now();
    field.value = text;
    field.dispatchEvent(new Event("input", { bubbles: true }));
    new MutationObserver((_, observer) => {
        if (word.textContent === "Checking") return;
        observer.disconnect();
        resolve(performance.now() - start);
    }).observe(word, { childList: true });
})"""


@contextmanager
def served(spec: Path):
    command = [DESIGNOPT, "serve", spec, "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.terminate()


def post(address: str, route: str, **message) -> dict:
    with urllib.request.urlopen(f"{address.replace('?token=', '')}/{route}", json.dumps(message).encode()) as answer:
        return json.load(answer)


def processor_seconds(process: subprocess.Popen) -> float:
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def megabytes(process: subprocess.Popen) -> float:
    return int(Path(f"/proc/{process.pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def first_page(spec: Path) -> None:
    """From the command's start to the page, to its verdict, and to its form."""
    runs = []
    for _ in range(5):
        check, start = seconds([DESIGNOPT, "check", spec]), time.perf_counter()
        with served(spec) as (_, address):
            urllib.request.urlopen(address).read()
            page = time.perf_counter() - start
            assert post(address, "check", name=spec.name, text=post(address, "start")["spec"]["text"])["verdict"]
            verdict = time.perf_counter() - start
            post(address, "form")
            runs.append((check, page, verdict, time.perf_counter() - start))
    check, *ours = map(min, zip(*runs, strict=True))
    for title, taken in zip(("first page", "with its verdict", "and its form"), ours, strict=True):
        print(f"{title:20} {taken:5.2f} s = {taken / check:3.1f}x a check of {check:.2f} s (target for the page: 2x)")


def keystrokes(spec: Path) -> None:
    """Pauses vary, so that some edits arrive while the drawings and remedies of the last are being worked out."""
    with served(spec) as (_, address), sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(address)
        field, times = page.get_by_label("Average flow", exact=True).element_handle(), []
        page.wait_for_selector("#checks:not(.stale)")
        for number in range(100):
            times.append(page.evaluate(TIME_AN_EDIT, [field, f"{10 + number / 5:g} MLD"]))
            page.wait_for_timeout(number % 5 * 80)
    median, high = statistics.median(times), statistics.quantiles(times, n=20)[-1]
    print(f"keystroke to verdict {median:5.0f} ms median, {high:.0f} ms at the 95th percentile (target: 300 ms)")


def memory(spec: Path) -> None:
    data, sizes = tomllib.loads(THREE_STAGES), []
    with served(spec) as (process, address):
        for number in range(1, 1001):
            data["flow"]["average"] = f"{10 + number / 100:g} MLD"
            data["stage"][2]["settling"]["svi"] = f"{100 + number / 10:g} mL/g"
            for route in ("check", "results") if number % 20 == 0 else ("check",):
                post(address, route, name=spec.name, text=THREE_STAGES, data=data, edited=True)
            if number in (100, 250, 500, 750, 1000):
                sizes.append(f"{megabytes(process):.1f} MB after {number:,}")
        print(f"memory: {', '.join(sizes)} edits; {processor_seconds(process):.0f} ms of processor time an edit")


if __name__ == "__main__":
    for measure in (first_page, keystrokes, memory):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "plant.toml")
            path.write_text(THREE_STAGES, encoding="utf-8")
            measure(path)
