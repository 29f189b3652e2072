from django.dispatch import Signal

# A notice, a version, the end or the border line has changed, so verdicts may have. It carries
# `cause`, the record that did it, and is sent inside the transaction.
rules_changed = Signal()
