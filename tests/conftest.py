from hypothesis import settings

settings.register_profile("lvlt", deadline=None)
settings.load_profile("lvlt")

pytest_plugins = [
    "tests.fixtures.office",
    "tests.fixtures.cases",
    "tests.fixtures.smtp",
    "tests.fixtures.installation",
    "tests.fixtures.imap",
    "tests.fixtures.browser",
    "tests.fixtures.postgres",
    "tests.fixtures.demo",
]
