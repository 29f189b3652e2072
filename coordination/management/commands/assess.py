"""A quick check of a file. It needs no database, and stores nothing."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from coordination.management.files import (
    ProgressBar,
    add_file_arguments,
    content_of,
    print_rows,
    refuse_faults,
    remark,
    report_remarks,
)
from coordination.register.quick_check import quick_check
from lvlt.arrangement.close_calls import Margins
from lvlt.arrangement.terms import TERMS_2014
from lvlt.formats.antennas import doubts_about, read_msi
from lvlt.formats.cell_lists import read_cells
from lvlt.formats.faults import FormatError
from lvlt.office.geography import current_terrain, directory_terrain
from lvlt.office.operations.database import connect, require_migrated
from lvlt.radio.border import Border, BorderError
from lvlt.radio.emitter import Pattern
from lvlt.radio.prediction import Predictor
from lvlt.radio.terrain import Terrain, TerrainError


class Command(BaseCommand):
    help = "Predict and judge the cells of a CSV, xlsx or T12 file under the terms of 2014."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_file_arguments(parser)
        parser.add_argument("--format", choices=["csv", "json"], default="csv")
        parser.add_argument("--border", type=Path, help="an official border line, as GeoJSON")
        terrain = parser.add_mutually_exclusive_group()
        terrain.add_argument(
            "--terrain", type=Path, help="a directory in place of LVLT_TERRAIN_DIR"
        )
        terrain.add_argument(
            "--stored-terrain",
            action="store_true",
            help="the terrain that the office uses; only this reads the database",
        )
        parser.add_argument(
            "--pattern",
            type=Path,
            action="append",
            default=[],
            help="an MSI file, which cells name by its NAME or its file name; may be repeated",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            rows = self._assess(options)
        except (BorderError, TerrainError) as error:
            raise CommandError(str(error)) from error
        print_rows(self, rows, options["format"], list(rows[0]) if rows else [])

    def _assess(self, options: dict[str, Any]) -> list[dict[str, object]]:
        line: Path | None = options["border"]
        border = Border.from_geojson(content_of(line), line.name) if line else Border.bundled()
        patterns = _patterns(options["pattern"])
        for path in options["pattern"]:
            for doubt in doubts_about(patterns[path.name]):
                remark(self, f"{path}: {doubt}")
        cell_list = read_cells(
            content_of(options["file"]),
            border=border,
            patterns=patterns,
            mapping=dict(options["column"]),
        )
        report_remarks(self, cell_list)
        refuse_faults(self, cell_list)
        predictor = Predictor(border, self._terrain(options), TERMS_2014.line_distance_km)
        rows, remarks = quick_check(
            cell_list.cells, predictor, patterns, TERMS_2014, Margins(), ProgressBar(self)
        )
        for text in remarks:
            remark(self, text)
        return rows

    def _terrain(self, options: dict[str, Any]) -> Terrain | None:
        if options["stored_terrain"]:
            connect()
            require_migrated()
            if (terrain := current_terrain()) is None:
                raise CommandError("The office has no terrain. Run fetch_terrain first.")
        else:
            terrain = Terrain(options["terrain"]) if options["terrain"] else directory_terrain()
        if terrain:
            remark(self, f"Terrain: {terrain.source} (SHA-256 {terrain.digest}). {terrain.credit}")
            if terrain.passed_over:
                remark(self, f"Passed over, as not heights: {', '.join(terrain.passed_over)}")
        return terrain


def _patterns(paths: list[Path]) -> dict[str, Pattern]:
    patterns: dict[str, Pattern] = {}
    for path in paths:
        try:
            antenna = read_msi(content_of(path))
        except FormatError as error:
            raise CommandError(f"{path}: {error}") from error
        patterns |= dict.fromkeys([antenna.name, path.name, path.stem], antenna.pattern)
    return patterns
