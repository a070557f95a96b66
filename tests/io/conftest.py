import itertools

import pytest

from epimend.io.reader import read_contacts


@pytest.fixture
def file_of(tmp_path):
    """Writes text or bytes to a new file."""
    numbers = itertools.count()

    def write(content, name=None):
        path = tmp_path / (name or f"file{next(numbers)}.txt")
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def read(file_of):
    """Reads contacts, and optionally a roster, given as the content of files."""

    def run(content, roster=None, **options):
        return read_contacts(file_of(content), roster=roster and file_of(roster), **options)

    return run


@pytest.fixture
def rows():
    """Stamps (t, i, j) at 20 s: 12 contacts on 6 links among people 11 to 14, over two days."""
    pairs = list(itertools.combinations(range(11, 15), 2))
    return [
        (day * 86400 + 28800 + 300 * k + 20 * step, *pair)
        for day in range(2)
        for k, pair in enumerate(pairs)
        for step in range(1, 3 + k % 2)
    ]


@pytest.fixture
def text_of(rows):
    """The rows, each laid out by a format string or a function of (t, i, j)."""

    def lay_out(form="{t} {i} {j}", header=None):
        line = form if callable(form) else form.format
        lines = [line(t=t, i=i, j=j) for t, i, j in rows]
        return "\n".join([header, *lines] if header is not None else lines) + "\n"

    return lay_out


@pytest.fixture
def clean(read, text_of):
    return read(text_of())


@pytest.fixture
def said():
    """Everything a network's notes and warnings say."""
    return lambda network: " ".join(network.provenance.notes + network.provenance.warnings)
