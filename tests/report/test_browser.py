import json
import os
import re
import shutil
import subprocess
from dataclasses import replace

import pytest
from builders import small_sample

import epimend as em

CHROMIUM = shutil.which("chromium")
FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
    *("--allow-file-access-from-files", "--dump-dom"),
]
# The report allows no script, so a page around it does the measuring.
FRAMES = """
<iframe src="report.html" width="1200" height="800"></iframe>
<iframe src="report.html" width="390" height="800"></iframe>
<script>
const both = [...document.querySelectorAll("iframe")];
onload = () => document.title = JSON.stringify(both.map(frame => {
  const page = frame.contentDocument, root = page.documentElement;
  page.querySelectorAll("details").forEach(part => part.open = true);
  const all = selector => [...page.querySelectorAll(selector)];
  return {
    overflow: root.scrollWidth - root.clientWidth,
    clipped: all(".scroll").filter(table => table.scrollWidth > table.clientWidth).length,
    broken: all(".whole").filter(range => range.getClientRects().length > 1).length,
    ranges: all(".whole").length > 5,
    undrawn: [...page.images].filter(image => !image.naturalWidth).length,
    typed: page.body.innerText.includes(decodeURIComponent("%3Cb%3E$x$%3C/b%3E")),
    bold: page.querySelectorAll("b").length,
  };
}));
</script>
"""


@pytest.mark.skipif(CHROMIUM is None, reason="no chromium on the path")
def test_the_report_fits_a_desktop_and_a_phone(tmp_path):
    people = replace(small_sample().population, group_names=("<b>$x$</b>", "B", "C", "D"))
    sample = replace(small_sample(), population=people)
    model = em.SIR(r0=(1.5, 3), infectious_period="3d", introductions="1/w", duration="30d")
    plans = {f"Stay at home after {k} days": em.Isolation(delay=f"{k}d") for k in range(4)}
    em.save_result(em.compare(sample, model, plans, runs=200, bootstrap=10, seed=1), tmp_path)
    (tmp_path / "frames.html").write_text(FRAMES)
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    places = [f"--user-data-dir={tmp_path / 'profile'}", (tmp_path / "frames.html").as_uri()]
    done = subprocess.run(
        [CHROMIUM, *FLAGS, *as_root, *places], capture_output=True, text=True, timeout=120
    )
    measured = json.loads(re.search("<title>(.*?)</title>", done.stdout)[1])
    faults = dict.fromkeys(("overflow", "clipped", "broken", "undrawn", "bold"), 0)
    assert measured == [faults | {"ranges": True, "typed": True}] * 2
