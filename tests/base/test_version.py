import json
import shutil
from pathlib import Path

import epimend as em
from epimend.base.version import SOURCE_DIGEST, source_digest


def test_a_copy_with_other_line_ends_is_the_same_code_and_an_edited_one_is_not(tmp_path):
    copy = tmp_path / "epimend"
    shutil.copytree(Path(em.__file__).parent, copy, ignore=shutil.ignore_patterns("__pycache__"))
    for path in copy.rglob("*.py"):
        path.write_bytes(b"\r\n".join(path.read_bytes().splitlines()) + b"\r\n")
    (copy / "base" / "._units.py").write_text("left by a file manager")
    (copy / "report" / "page.py").write_text("")
    assert source_digest(copy) == SOURCE_DIGEST
    digests = {SOURCE_DIGEST}
    for path in (copy / "base" / "units.py", copy / "surrogates" / "priors.json"):
        path.write_bytes(path.read_bytes().replace(b"6", b"7", 1))
        digests.add(source_digest(copy))
    assert len(digests) == 3


def test_this_release_has_a_number_of_its_own_with_notes_and_a_citation():
    root = Path(__file__).parents[2]
    released = root.glob("tests/promises/*/result-estimate.json")
    assert em.__version__ not in {json.loads(path.read_text())["version"] for path in released}
    assert f"\nversion: {em.__version__}\n" in (root / "CITATION.cff").read_text("utf-8")
    assert f" to {em.__version__}\n" in (root / "docs" / "upgrading.md").read_text("utf-8")
