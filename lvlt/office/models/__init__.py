"""The Parties, the versions, and what the records of every app have in common."""

from lvlt.office.models.desk import Alert, Comment, Profile, Pulse
from lvlt.office.models.identities import Identity
from lvlt.office.models.initiatives import Cancellation, Revision
from lvlt.office.models.parties import Administration, Office, our_party
from lvlt.office.models.records import Correspondence, Counter, Direction, Proof, Record
from lvlt.office.models.terrain import StoredTerrain
from lvlt.office.models.tokens import ApiToken
from lvlt.office.models.versions import Version

__all__ = [
    "Administration",
    "Alert",
    "ApiToken",
    "Cancellation",
    "Comment",
    "Correspondence",
    "Counter",
    "Direction",
    "Identity",
    "Office",
    "Profile",
    "Proof",
    "Pulse",
    "Record",
    "Revision",
    "StoredTerrain",
    "Version",
    "our_party",
]
