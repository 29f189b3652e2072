from hypothesis import settings

# The same examples in every run, so that a failure comes from the change and not from luck.
settings.register_profile("lvlt", deadline=None, derandomize=True, database=None)
settings.load_profile("lvlt")

pytest_plugins = [
    "tests.fixtures.run",
    "tests.fixtures.pdf",
    "tests.fixtures.office",
    "tests.fixtures.cases",
    "tests.fixtures.smtp",
    "tests.fixtures.installation",
    "tests.fixtures.database",
    "tests.fixtures.imap",
    "tests.fixtures.browser",
    "tests.fixtures.postgres",
    "tests.fixtures.copernicus",
    "tests.fixtures.demo",
]
