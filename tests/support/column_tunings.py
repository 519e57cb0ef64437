"""Settings under which small systems are kept in columns, and selected from, as large ones are."""

from asp_quads.asp import routing
from asp_quads.formats import bulk
from asp_quads.selection import given, usable

COLUMN_TUNINGS = {
    "in columns": {
        (bulk, "LEAST_RDF_CHARACTERS"): 0,
        (bulk, "LEAST_TABLE_CHARACTERS"): 0,
        (bulk, "LEAST_PLAIN_ROWS"): 0,
        (routing, "LEAST_ROWS_PER_KIND"): 0,
        (given, "SCANS_PER_INDEX"): 1,
        (usable, "LEAST_MATCHES"): 0,
    },
}
