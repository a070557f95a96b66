"""From a path or standard input to decompressed bytes, within the stated limits."""

from __future__ import annotations

import bz2
import gzip
import hashlib
import io
import lzma
import os
import re
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from ...base.errors import InputError, LimitError
from ...base.files import home_expanded, split_part
from ...base.limits import check_limit, limit
from ..ledger import Ledger, listed
from .foreign import foreign_format

ZIP, PARQUET, OLD_EXCEL = b"PK\x03\x04", b"PAR1", b"\xd0\xcf\x11\xe0"
ARCHIVE_FAULTS = (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_COMPRESSIONS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_BLOCK = 1 << 23
_MOST_KEPT = 1 << 30
_MOST_LAYERS = 4


class File(NamedTuple):
    """The ``name`` to use in messages, the file's own ``path``, and its content, unpacked.

    ``sheet`` is the part of a workbook that the path named.
    """

    name: str
    path: str
    data: bytes
    sheet: str | None = None


def read_files(path: str, ledger: Ledger, but: Collection[Path] = ()) -> list[File]:
    """One file, or the data files in a folder or an archive, leaving out some of a folder's."""
    name, part = "standard input" if path == "-" else path, ""
    try:
        if path == "-":
            data = _drain(sys.stdin.buffer, name, keep=sys.maxsize)
        elif (file := home_expanded(path)).is_dir():
            return _in_folder(file, ledger, but)
        else:
            file, part = split_part(file)
            name = path = str(file) if part else path
            check_limit("BYTES", file.stat().st_size, f"bytes in {name}")
            with file.open("rb") as stream:
                data = _whole(stream, name)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"cannot read {name}: no such file{_lock_hint(name)}") from None
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', error)}") from None
    ledger.paths.add(name)
    ledger.add_input(Path(name).name, hashlib.sha256(data).hexdigest())
    try:
        files = _within_limit(_unpacked(File(name, "" if path == "-" else path, data)), name)
        return _named(files, part, name) if part else files
    except InputError:
        raise
    except (*ARCHIVE_FAULTS, tarfile.TarError, ValueError) as error:
        raise InputError(
            f"{name}: the compressed file is cut short, damaged or locked ({error}); "
            "copy or download it again"
        ) from None


def _named(files: list[File], part: str, name: str) -> list[File]:
    """The member of an archive, the members in a folder of it, or the sheet of a workbook."""
    found = [x for x in files if f"/{part}/".casefold() in f"/{x.path}/".casefold()]
    if found := [x for x in found if x.path == part] or [x for x in found if x.path != name]:
        return found
    member, _, sheet = part.rpartition("/")
    books = [x for x in files if x.data.startswith((ZIP, OLD_EXCEL)) and x.path.endswith(member)]
    if len(books) == 1:
        return [books[0]._replace(sheet=sheet)]
    if [x.path for x in files] == [name]:
        raise InputError(f"cannot read {name}/{part}: {name} is no folder, archive or workbook")
    raise InputError(f"{name} has no {part!r}; it holds {listed((x.path for x in files), 20)}")


def _in_folder(folder: Path, ledger: Ledger, but: Collection[Path]) -> list[File]:
    paths = [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file() and path.resolve() not in but
        if not _is_clutter(path.relative_to(folder).as_posix())
    ]
    files = (file for path in paths for file in read_files(str(path), ledger))
    return _within_limit(files, f"the folder {folder}")


def _lock_hint(path: str) -> str:
    name = Path(path).name
    return f". ~$ marks Excel's lock file; the workbook is {name[2:]}" * name.startswith("~$")


def _within_limit(files: Iterable[File], name: str) -> list[File]:
    found, size = [], 0
    for file in files:
        check_limit("BYTES", size := size + len(file.data), f"bytes in {name} once decompressed")
        found.append(file)
    if not found:
        raise InputError(f"{name} holds no data files")
    return found


def _unpacked(file: File, depth: int = 0) -> Iterator[File]:
    """Archives are read in memory, and nothing in them is ever written to disk."""
    members = _members(file)
    if members is None:
        yield file
    elif depth == _MOST_LAYERS:
        raise InputError(f"{file.name}: archives are nested too deeply; unpack it first")
    for path, opener in members or ():
        name = file.name if len(members or ()) == 1 else f"{path} in {file.name}"
        data = _drain(opener(), name, keep=_MOST_KEPT) or _drain(opener(), name, sys.maxsize)
        yield from _unpacked(File(name, path, data), depth + 1)


def _members(file: File) -> list[tuple[str, Callable[[], Any]]] | None:
    """The path of each data file packed in this one, and what opens it; None if not packed."""
    data, what = file.data, f"bytes in {file.name} once decompressed"
    for magic, decompress in _COMPRESSIONS.items():
        if re.match(magic, data):
            return [(file.path, partial(_decompressed, decompress, data))]
    members: list[tuple[str, Callable[[], Any]]]
    if _is_tar(data):
        tar = tarfile.TarFile(fileobj=io.BytesIO(data))
        members = [(x.name, partial(tar.extractfile, x)) for x in tar if x.isfile()]
        if data[tar.offset : tar.offset + tarfile.BLOCKSIZE] != bytes(tarfile.BLOCKSIZE):
            raise tarfile.ReadError("it has no end mark")
    elif data.startswith(ZIP):
        archive = zipfile.ZipFile(io.BytesIO(data))
        check_limit("BYTES", sum(member.file_size for member in archive.infolist()), what)
        if {"[Content_Types].xml", "content.xml"} & set(archive.namelist()):
            return None
        members = [(x.filename, partial(archive.open, x)) for x in archive.infolist()]
    else:
        return None
    return sorted((x for x in members if not _is_clutter(x[0])), key=lambda x: x[0])


def _decompressed(decompress: Callable[[io.BytesIO], Any], data: bytes) -> Any:
    return decompress(io.BytesIO(data))


def _is_tar(data: bytes) -> bool:
    return data.startswith((b"ustar\0", b"ustar  \0"), 257)


def _is_clutter(member: str) -> bool:
    path = PurePosixPath(member)
    base = path.name.lower()
    return (
        member.endswith("/")
        or "__MACOSX/" in member
        or any(part.startswith(".") and part != ".." for part in path.parts)
        or base.startswith(("~$", "readme", "license", "licence", "thumbs.db", "desktop.ini"))
    )


def _drain(stream: Any, name: str, keep: int) -> bytes:
    """All of a stream; or nothing, once it is known to be over ``keep`` but within the limit."""
    content, size = io.BytesIO(), 0
    while block := stream.read(_BLOCK):
        if not size and _has_lines(block):  # Refuses an endless line without unpacking all of it.
            check_line_lengths(block.replace(b"\r\n", b"\n").replace(b"\r", b"\n"), name)
        size += len(block)
        check_limit("BYTES", size, f"bytes in {name} once decompressed")
        if size <= keep:
            content.write(block)
    return content.getvalue() if size <= keep else b""


def _whole(stream: Any, name: str) -> bytes:
    """A file that says how long it is comes in one piece, which spares copying it."""
    size = os.fstat(stream.fileno()).st_size
    if size <= _BLOCK:
        return _drain(stream, name, keep=sys.maxsize)
    _drain(io.BytesIO(stream.read(_BLOCK)), name, keep=0)  # For its checks.
    stream.seek(0)
    return bytes(stream.read())


def _has_lines(data: bytes) -> bool:
    packed = _is_tar(data) or any(re.match(magic, data) for magic in _COMPRESSIONS)
    binary = packed or data.startswith((ZIP, PARQUET, OLD_EXCEL))
    return not (binary or foreign_format(data) or graph_format(data) or _starts_json(data))


def graph_format(data: bytes) -> str | None:
    """``gexf``, ``graphml`` or ``gml``, if the data starts like one."""
    head = data[:4096].removeprefix(b"\xef\xbb\xbf").lstrip()
    if head.startswith(b"<") and (match := re.search(rb"<(?:\w+:)?(gexf|graphml)[\s>]", head)):
        return match[1].decode()
    return "gml" if re.match(rb"(?:(?:Creator|Version|#).*\s+)*graph\s*\[", head) else None


def is_json(data: bytes) -> bool:
    return re.match(rb'(\xef\xbb\xbf)?\s*\{\s*["}]', data) is not None


def is_json_rows(data: bytes) -> bool:
    """Whether this is JSON lines, or a list of objects."""
    return re.match(rb'(\xef\xbb\xbf)?\s*(\[\s*\{\s*"|\{\s*".*\}[ \t]*\n\s*\{)', data) is not None


def _starts_json(data: bytes) -> bool:
    return is_json(data) or is_json_rows(data)


def check_line_lengths(data: bytes, name: str) -> None:
    """Refuse text with a line over the limit."""
    most, start = max(limit("LINE_LENGTH"), 0), 0
    while len(data) - start > most:
        end = data.rfind(b"\n", start, start + most + 1)
        if end < 0:
            line = data.count(b"\n", 0, start) + 1
            raise LimitError(
                f"{name}, line {line}: longer than the limit of {most:,} bytes. If that is "
                "intended, raise the limit with the environment variable EPIMEND_MAX_LINE_LENGTH"
            )
        start = end + 1
