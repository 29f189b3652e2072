"""The pages of cells, stations, cases and the map. They only present."""

from coordination.admin import (  # noqa: F401
    assessments,
    border,
    cases,
    cells,
    history,
    map_page,
    patterns,
    reconciliation,
    statements,
    stations,
    submissions,
    terrain,
    uploads,
    what_if,
)
