"""Pages in headless Chromium."""

import html
import json
import os
import re
import shutil
import subprocess

FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
--disable-component-update --disable-sync --allow-file-access-from-files --enable-logging=stderr"""
# Each page in a frame, at a phone's width, at that of a sheet of paper, and at a desktop's.
MEASURE = """<link rel="icon" href="data:,"><pre id="found"></pre><script>
const measure = frame => [360, 700, 1200].map(width => {
  frame.style.width = width + "px";
  const page = frame.contentDocument, all = query => [...page.querySelectorAll(query)];
  all("details").forEach(details => details.open = true);
  const sticksOut = x => x.scrollWidth > x.clientWidth + 1;
  const isDrawn = x => x.clientHeight > 20 && x.querySelectorAll("path").length > 4;
  return {
    width, overflows: sticksOut(page.documentElement),
    scrolls: all(".wide").filter(sticksOut).length,
    figures: all("figure").length,
    drawn: all("figure svg").filter(isDrawn).length,
    loaded: frame.contentWindow.performance.getEntriesByType("resource").length,
    active: all("script, img, iframe, object, [onerror]").length,
    verdict: page.querySelector(".banner").getBoundingClientRect().top,
    text: width == 360 ? page.body.textContent : "",
  };
});
onload = () =>
  found.textContent = JSON.stringify([...document.querySelectorAll("iframe")].map(measure));
</script>"""


def visit(folder, pages):
    """Return what was measured of each page, and the console's messages."""
    frames = "".join(f'<iframe height="800" src="{page.as_uri()}"></iframe>' for page in pages)
    (harness := folder / "harness.html").write_text(f"<!DOCTYPE html>{MEASURE}{frames}")
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    browser = [
        shutil.which("chromium"),
        *FLAGS.split(),
        *as_root,
        f"--user-data-dir={folder / 'profile'}",
    ]
    run = subprocess.run(
        [*browser, "--dump-dom", harness.as_uri()],
        capture_output=True,
        encoding="utf-8",
        timeout=200,
    )
    found = json.loads(html.unescape(re.search(r'(?s)<pre id="found">(.*?)</pre>', run.stdout)[1]))
    return found, [line for line in run.stderr.splitlines() if ":CONSOLE" in line]
