"""The one place where users' files become keys or tables."""

from geomgen.design.files.keys import KeyFile, read_keys, typed_value
from geomgen.design.files.tables import read_records, read_table
from geomgen.design.files.text import read_bytes, read_text, reading_within

__all__ = [
    "KeyFile",
    "read_bytes",
    "read_keys",
    "read_records",
    "read_table",
    "read_text",
    "reading_within",
    "typed_value",
]
