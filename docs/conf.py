"""The manual as a site: make docs. It needs no network, to build or to read."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent / "site"))

project = html_title = "epimend"
extensions = ["myst_nb", "manual"]
exclude_patterns = ["_build", "api", "jupyter_execute"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # The tests run the notebook.
highlight_language = "none"
html_theme = "furo"
html_math_renderer = "mathml"
html_show_copyright = html_copy_source = False
