"""What an administrator does to a user's access."""

from django.contrib.auth.models import User
from django.utils.crypto import get_random_string

UNMISTAKABLE = "abcdefghijkmnpqrstuvwxyzABCDEFGHJKLMNPQRSTUVWXYZ23456789"


def new_password() -> str:
    return get_random_string(16, UNMISTAKABLE)


def let_back_in(user: User, password: str) -> None:
    user.set_password(password)
    user.is_active = True
    user.save()
