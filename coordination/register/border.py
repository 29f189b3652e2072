from coordination.models import Station
from lvlt.audit import trail
from lvlt.mail.documents import File, attach
from lvlt.office.geography import current_border
from lvlt.office.models import Office
from lvlt.office.workflow.signals import rules_changed


def use_border(file: File | None) -> None:
    """Takes a checked GeoJSON file, or None for the bundled line. The sweep predicts again."""
    with trail.writing():
        office = Office.current()
        office.border = attach(file, office) if file else None
        office.save()
        stations, border = list(Station.objects.all()), current_border()
        for station in stations:
            station.derive(border)
        Station.objects.bulk_update(stations, ["border_km"], 500)
        rules_changed.send(Office, cause=office)
