"""The pages of users, and of a user's two-step login."""

from lvlt.office.accounts.admin import single_sign_on, two_step, users  # noqa: F401
