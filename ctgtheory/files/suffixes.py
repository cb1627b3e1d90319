"""What a file's suffix asks for. A file must not get content of another kind than its name promises."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

from ..support.errors import InputError
from .cells.text import PathLike

GAME_FORMATS = {".csv": "csv", ".json": "json", ".txt": "roommates", ".tex": "latex"}

# Suffixes that promise some format. A suffix of the user's own, as in `city.game` or `run-0.5`, promises none.
_BINARY = (
    ".xlsx .xlsm .xlsb .xls .ods .numbers .parquet .pq .feather .arrow .orc .avro .pkl .pickle .npy .npz .mat .h5 "
    ".hdf .hdf5 .nc .omx .rds .rdata .rda .sav .dta .sqlite .sqlite3 .db .gpkg .shp .dbf .zip .gz .tgz .bz2 .xz .zst "
    ".7z .tar .pdf .doc .docx .odt .pptx .png .jpg .jpeg .gif"
)
_TEXTUAL = (
    ".tsv .tab .yaml .yml .toml .xml .html .htm .md .rst .rtf .svg .jsonl .ndjson .geojson .graphml .gml .gexf .dot "
    ".sql .lp .mps .cnf .smt2 .v .py .r .m .ipynb"
)


def suffix_of(path: PathLike) -> str:
    """Such as `.csv`, in lower case."""
    return Path(path).suffix.lower()


def require_suffix(path: PathLike, written: Collection[str], *, is_format_named: bool = False) -> None:
    """Refuse a suffix that promises a format which is not written.

    Args:
        path: The file to write.
        written: The suffixes of the formats that can be written there.
        is_format_named: The user has named the format. She may then give any name to that text, but a binary one's.
    """
    promising = _BINARY.split()
    if not is_format_named:
        promising += [*_TEXTUAL.split(), *GAME_FORMATS]
    suffix = suffix_of(path)
    if suffix in promising and suffix not in written:
        raise InputError(
            f"ctg cannot write this as {suffix}: end the name in {' or '.join(written)}", str(path)
        )


def format_for(path: PathLike, named: str | None = None) -> str:
    """The format in which a game is written to this file: the one `named`, or the suffix's, or else JSON."""
    require_suffix(path, GAME_FORMATS, is_format_named=named is not None)
    return named or GAME_FORMATS.get(suffix_of(path), "json")
