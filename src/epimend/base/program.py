"""Whether this process is epimend's own program, and not someone's script or notebook."""

import threading

is_ours = threading.Event()
