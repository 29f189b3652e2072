"""Which cells no longer stand as their operator was last told."""

from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from coordination.models import Item, Outcome, Standing, StatedCell
from lvlt.mail.models import OutgoingMessage

WITH_CONDITIONS = [Standing.CONDITIONAL, Standing.OVER_CONDITIONS]
NO_CAP_DBW = 1000.0  # in SQL, an empty value is not unequal to any other


def told() -> QuerySet[StatedCell]:
    """A letter that was given up told nobody anything."""
    return StatedCell.objects.exclude(statement__message__state=OutgoingMessage.State.CANCELLED)


def overtaken() -> QuerySet[StatedCell]:
    """The last word on each cell whose standing, PCI verdict or conditions have changed since."""
    answers = Item.objects.filter(cell=OuterRef("cell"), outcome=Outcome.CONDITIONS).order_by()
    counted = Subquery(answers.values("cell").annotate(count=Count("pk")).values("count"))
    lines = told().alias(
        cap_then=Coalesce("max_erp_dbw", NO_CAP_DBW),
        cap_now=Coalesce("item__max_erp_dbw", NO_CAP_DBW),
    )
    same_conditions = Q(
        cap_then=F("cap_now"), conditions=F("item__remark"), conditional_answers=counted
    )
    differs = (
        ~Q(standing=F("cell__standing"))
        | ~Q(pci_standing=F("cell__pci_standing"))
        | (Q(standing__in=WITH_CONDITIONS) & ~same_conditions)
    )
    later = told().filter(cell=OuterRef("cell"), pk__gt=OuterRef("pk"))
    return lines.filter(differs, ~Exists(later)).exclude(cell__standing=Standing.UNASSESSED)
