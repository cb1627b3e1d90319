"""What a file's suffix asks for. A file must not get content of another kind than its name promises."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

from ..support.errors import InputError
from .cells.text import PathLike

GAME_FORMATS = {".csv": "csv", ".json": "json", ".txt": "roommates", ".tex": "latex"}

# Suffixes that promise some format. A suffix of the user's own, as in `city.game` or `run-0.5`, promises none.
# Nor does `.txt`, since all that ctg writes there is text.
_BINARY = (
    ".xlsx .xlsm .xlsb .xltx .xls .ods .numbers .parquet .pq .feather .arrow .ipc .orc .avro .pkl .pickle .joblib "
    ".npy .npz .mat .h5 .hdf .hdf5 .nc .omx .rds .rdata .rda .sav .dta .sas7bdat .jld2 .msgpack .bson .sqlite "
    ".sqlite3 .db .duckdb .mdb .accdb .gpkg .shp .dbf .pbf .kmz .zip .gz .gzip .tgz .bz2 .xz .zst .lz4 .7z .rar .tar "
    ".pdf .doc .docx .odt .ppt .pptx .png .jpg .jpeg .gif .webp .tif .tiff .bmp"
)
_TEXTUAL = (
    ".csv .json .tex .tsv .tab .psv .yaml .yml .toml .ini .xml .html .htm .xhtml .md .markdown .rst .rtf .svg .eps .ps "
    ".jsonl .ndjson .geojson .kml .gpx .osm .graphml .gml .gexf .dot .arff .sql .lp .mps .cnf .smt2 .v .lean .py .r "
    ".m .jl .js .ipynb"
)
_SUFFIXES_OF_FORMAT = {
    "csv": (".csv",),
    "json": (".json", ".yaml", ".yml"),  # any JSON is YAML too
    "roommates": (".txt",),
    "latex": (".tex",),
}


def suffix_of(path: PathLike) -> str:
    """Such as `.csv`, in lower case."""
    return Path(path).suffix.lower()


def require_suffix(path: PathLike, written: Collection[str], what: str = "this") -> None:
    """Refuse a suffix that promises a format which is not written.

    Args:
        path: The file to write.
        written: The suffixes of the formats that can be written there.
        what: What is to be written, for the message.
    """
    suffix = suffix_of(path)
    if suffix not in written and suffix in [*_BINARY.split(), *_TEXTUAL.split()]:
        raise InputError(
            f"ctg cannot write {what} as {suffix}: end the name in {' or '.join(written)}", str(path)
        )


def format_for(path: PathLike, named: str | None = None) -> str:
    """The format in which a game is written to this file: the one `named`, or the suffix's, or else JSON.

    Raises:
        InputError: The suffix promises a format in which no game can be written.
    """
    if not named:
        require_suffix(path, GAME_FORMATS)
        return GAME_FORMATS.get(suffix_of(path), "json")
    if suffix_of(path) in GAME_FORMATS:  # between a game's own formats, the caller's word counts
        return named
    if named.lower() in _SUFFIXES_OF_FORMAT:  # the writer refuses any other name
        require_suffix(path, _SUFFIXES_OF_FORMAT[named.lower()], f"the format {named}")
    return named
