from enum import StrEnum


class Party(StrEnum):
    LVA = "LVA"
    LTU = "LTU"

    @property
    def other(self) -> "Party":
        return Party.LTU if self is Party.LVA else Party.LVA
