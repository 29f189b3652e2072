from django.utils.translation import gettext as _

from coordination.models import AntennaPattern
from lvlt.audit import trail
from lvlt.formats.antennas import AntennaFile
from lvlt.mail.documents import File, attach
from lvlt.office.refusals import Refused


def add_pattern(name: str, antenna: AntennaFile, file: File) -> AntennaPattern:
    with trail.writing():
        if AntennaPattern.objects.filter(name=name).exists():
            raise Refused(_("A pattern called “%(name)s” is stored already.") % {"name": name})
        return AntennaPattern.objects.create(
            name=name,
            document=attach(file, None),
            frequency_mhz=antenna.frequency_mhz,
            gain_dbi=antenna.gain_dbi,
            horizontal_db=antenna.pattern.horizontal_db,
            vertical_db=antenna.pattern.vertical_db,
        )
