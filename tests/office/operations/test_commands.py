import pytest

from tests.fixtures.services import free_port


def test_a_command_names_the_cure_for_an_unmigrated_database(install):
    assert "manage.py migrate`" in install(LVLT_SECRET_KEY="k" * 50).refusal("sweep")


def test_a_database_of_a_later_release_is_refused(install, migrated):
    office = migrated(install())
    office.python("""
        from django.db.migrations.recorder import MigrationRecorder
        MigrationRecorder.Migration.objects.create(app="office", name="0099_later")
    """)
    for command in (["sweep"], ["serve", "--port=0"]):
        assert "later release of lvlt (office.0099_later)" in office.refusal(*command)


def test_an_unreachable_database_is_named_without_its_password(install):
    office = install(DATABASE_URL=f"postgresql://lvlt:hush@127.0.0.1:{free_port()}/cases")
    message = office.refusal("sweep")
    assert "The database cases on 127.0.0.1 cannot be opened" in message
    assert "hush" not in message


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DATABASE_URL", "mysql://lvlt:hush@127.0.0.1/lvlt"),
        ("DATABASE_URL", "postgresql://lvlt:hush@127.0.0.1:port/lvlt"),
        ("EMAIL_URL", "console://lvlt:hush@127.0.0.1"),
        ("EMAIL_URL", "smtp://lvlt:hush@127.0.0.1:port"),
        ("LVLT_URL", "lvlt.example.org"),
        ("LVLT_URL", "https://example.org/lvlt"),
        ("LVLT_TILES_URL", "tiles.example.org/{z}/{x}/{y}.png"),
        ("LVLT_REQUIRE_TOTP", "ture"),
        ("LVLT_WEB_PROCESSES", "many"),
        ("LVLT_DATA_DIR", "/dev/null/data"),
    ],
)
def test_a_wrong_setting_is_named(install, name, value):
    message = install(**{name: value}).refusal("sweep")
    assert name in message
    assert "hush" not in message
