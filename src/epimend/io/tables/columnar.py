"""Data frames, Parquet files and rows of JSON as tables."""

from __future__ import annotations

import hashlib
import io
import json
import sys
from collections.abc import Iterable, Iterator
from typing import Any

import polars as pl

from ...base.errors import InputError
from ...base.limits import check_limit
from ..ledger import SKIPPED, Ledger
from ..record import PARQUET_KEY, Record, record_from_json
from .table import LINE, SAMPLE_ROWS, Table

_CHUNK_ROWS = 500_000
_PARQUET_FAULTS = (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError, ValueError)


def is_frame(source: object) -> bool:
    pandas = sys.modules.get("pandas")
    return isinstance(source, (pl.DataFrame, pl.LazyFrame)) or (
        pandas is not None and isinstance(source, pandas.DataFrame)
    )


def frame_table(source: Any, name: str, ledger: Ledger) -> Table:
    """A pandas or polars frame. Its checksum is that of its content as CSV."""
    if isinstance(source, (pl.DataFrame, pl.LazyFrame)):
        frame = source.lazy().collect()
        header = frame.columns
    else:
        header, frame = _from_pandas(source)
    frame = _by_position(frame)
    digest = hashlib.sha256(repr(header).encode())
    for part in frame.iter_slices(_CHUNK_ROWS):
        digest.update(_as_text(part).write_csv(include_header=False).encode())
    ledger.add_input(name, digest.hexdigest())
    return typed_table(f"the {name}", header, frame.lazy(), frame.height)


def _from_pandas(source: Any) -> tuple[list[str], pl.DataFrame]:
    """Convert column by column, since polars needs pyarrow for pandas' own types."""
    if any(name is not None for name in source.index.names) or source.index.dtype.kind == "M":
        source = source.reset_index(allow_duplicates=True)
    columns = {}
    for k in range(source.shape[1]):
        column = source.iloc[:, k]
        if (zone := getattr(column.dtype, "tz", None)) is not None:
            series = pl.Series(column.dt.tz_convert(None).to_numpy().astype("datetime64[us]"))
            try:
                series = series.dt.replace_time_zone("UTC").dt.convert_time_zone(str(zone))
            except pl.exceptions.PolarsError:  # A fixed offset, which text can carry.
                series = _strings(column)
        elif column.dtype.kind in "mM":
            series = pl.Series(column.to_numpy().astype(f"{column.dtype.kind}8[us]"))
        elif column.dtype.kind in "iuf" and not column.isna().any():
            series = pl.Series(column.to_numpy())
        else:
            series = _strings(column)
        columns[str(k)] = series
    return [str(name) for name in source.columns], pl.DataFrame(columns)


def _strings(column: Any) -> pl.Series:
    codes, values = column.factorize()
    return pl.Series([*map(str, values), None], dtype=pl.String).gather(codes)


def parquet_table(name: str, data: bytes) -> Table:
    try:
        written = pl.read_parquet_metadata(io.BytesIO(data)).get(PARQUET_KEY)
        frame = pl.scan_parquet(io.BytesIO(data))
        header, height = frame.collect_schema().names(), frame.select(pl.len()).collect().item()
    except _PARQUET_FAULTS as error:
        raise _damaged(name, error) from None
    check_limit("BYTES", 8 * height * len(header), f"bytes in {name} once decompressed")
    record = None if written is None else record_from_json(written, name)
    return typed_table(name, header, _by_position(frame), height, record)


def json_table(name: str, data: bytes) -> Table:
    """One object on each line, or a list of objects. Keys are columns, and values become text."""
    as_text = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str)
    text, listing = data.decode(), data.lstrip().startswith(b"[")
    rows: list[Any] = []
    for line, part in enumerate([text] if listing else text.split("\n"), 1):
        try:
            found = as_text.decode(part) if part.strip() else {}
        except (ValueError, RecursionError) as error:
            line += getattr(error, "lineno", 1) - 1
            raise InputError(f"{name}, line {line}: not valid JSON; mend that line") from None
        rows += found if listing else [found]
    if (odd := next((k for k, x in enumerate(rows) if not isinstance(x, dict)), None)) is not None:
        raise InputError(f"{name}, row {odd + 1}: each row of JSON must be an object with names")
    header = list(dict.fromkeys(key for row in rows for key in row))
    check_limit("BYTES", 8 * len(rows) * len(header), f"bytes of cells in {name}")
    try:
        "".join(header).encode()
        cells = {str(k): [_json_cell(row.get(key)) for row in rows] for k, key in enumerate(header)}
        frame = pl.DataFrame(cells, schema=dict.fromkeys(cells, pl.String))
    except (ValueError, TypeError) as error:
        raise _damaged(name, error) from None
    return typed_table(name, header, frame.lazy(), frame.height)


def _json_cell(value: Any) -> str | None:
    return None if value is None or isinstance(value, list | dict) else str(value)


def _damaged(name: str, error: BaseException) -> InputError:
    cause = str(error).partition("\n")[0]
    return InputError(f"{name} is cut short or damaged ({cause}); write or copy it again")


def _by_position(frame: Any) -> Any:
    """Columns named by position, in the few types that the readers of cells know."""
    columns = []
    for k, dtype in enumerate(frame.collect_schema().dtypes()):
        column = pl.nth(k)
        if dtype.is_nested() or dtype in (pl.Object, pl.Binary):
            column = pl.repeat(None, pl.len(), dtype=pl.String)
        elif dtype == pl.Duration:
            column = pl.format("0:00:{}", column.dt.total_microseconds() / 1e6)
        elif not (dtype.is_integer() or dtype in (pl.Float64, pl.Datetime)):
            column = column.cast(pl.String)
        columns.append(column.alias(str(k)))
    return frame.select(columns)


def _as_text(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.select(pl.all().cast(pl.String))


def typed_table(
    name: str, header: list[str], frame: pl.LazyFrame, height: int, record: Record | None = None
) -> Table:
    """A table from a frame whose columns are named by position."""

    def parts() -> Iterator[pl.DataFrame]:
        for start in range(0, height, _CHUNK_ROWS):
            try:
                yield frame.slice(start, _CHUNK_ROWS).collect().with_row_index(LINE, start + 1)
            except _PARQUET_FAULTS as error:
                raise _damaged(name, error) from None

    def chunks(columns: Iterable[int], ledger: Ledger) -> Iterator[pl.DataFrame]:
        wanted = [LINE, *map(str, sorted(set(columns)))]
        for part in parts():
            kept = part.filter(~pl.all_horizontal(pl.exclude(LINE).is_null())).select(wanted)
            ledger.count(SKIPPED, part.height - kept.height)
            if kept.height:
                yield kept

    if not header:
        raise InputError(f"{name} is empty: it has no columns")
    rows = [part.drop(LINE).gather_every(height // SAMPLE_ROWS + 1) for part in parts()]
    sample = pl.concat(rows) if rows else pl.DataFrame(schema=frame.collect_schema())
    return Table(name, header, _as_text(sample), chunks, row_word="row", record=record)
