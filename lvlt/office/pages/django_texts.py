"""Texts of Django's that our pages show and its Lithuanian catalogue lacks. Ours supply them."""

from django.utils.translation import gettext_noop, ngettext_lazy

gettext_noop("Skip to main content")
gettext_noop("Breadcrumbs")
gettext_noop("Error:")
gettext_noop("Toggle theme (current theme: auto)")
gettext_noop("Toggle theme (current theme: light)")
gettext_noop("Toggle theme (current theme: dark)")

gettext_noop("Clear all filters")
gettext_noop("Empty")
gettext_noop("Not empty")
gettext_noop("Select all objects on this page for an action")
gettext_noop("Select this object for an action - {}")

gettext_noop("The {name} “{obj}” was added successfully.")
gettext_noop("The {name} “{obj}” was added successfully. You may add another {name} below.")
gettext_noop("The {name} “{obj}” was changed successfully.")
gettext_noop("The {name} “{obj}” was changed successfully. You may edit it again below.")
gettext_noop("The {name} “{obj}” was changed successfully. You may add another {name} below.")
gettext_noop("The %(name)s “%(obj)s” was deleted successfully.")
gettext_noop("%(name)s with ID “%(key)s” doesn’t exist. Perhaps it was deleted?")
gettext_noop("View selected %(model)s")
gettext_noop("Yes, I’m sure")

gettext_noop("Set password")
gettext_noop("The two password fields didn’t match.")
gettext_noop("Your password can’t be too similar to your other personal information.")
gettext_noop("Your password can’t be a commonly used password.")
gettext_noop("Your password can’t be entirely numeric.")
ngettext_lazy(
    "This password is too short. It must contain at least %d character.",
    "This password is too short. It must contain at least %d characters.",
)
