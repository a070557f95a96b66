"""Binary formats that are not read, so that a message can name them and the way out."""

from __future__ import annotations

import re

_IN_R = 'write.csv(x, "data.csv", row.names = FALSE)'
_FORMATS = {
    rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00": ("a Stata file", "export delimited data.csv"),
    rb"\$FL[23]": ("an SPSS file", "File > Export > CSV Data"),
    rb"RD[ABX][23]\n": ("an R workspace (RData)", f"load() it, then {_IN_R}"),
    rb"[XB]\n\x00\x00\x00[\x02\x03]|A\n[23]\n\d{6}\n": (
        "an R file (rds)",
        f"x <- readRDS(), {_IN_R}",
    ),
    rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB": ("a SAS file", "PROC EXPORT with DBMS=CSV"),
    rb"MATLAB \d\.\d MAT-file": ("a MATLAB file", "writetable"),
    rb"SQLite format 3\x00": ("an SQLite database", "sqlite3 -header -csv"),
    rb"ARROW1\x00": ("an Arrow or Feather file", "polars.read_ipc(...).write_csv"),
}


def foreign_format(data: bytes) -> tuple[str, str] | None:
    """What the data is, and what saves it as CSV there."""
    return next((found for magic, found in _FORMATS.items() if re.match(magic, data)), None)
