"""The set-up that docs/operations.md describes."""

import json
import re
import secrets
from http.client import HTTPConnection

from tests.fixtures.installation import wait_until
from tests.fixtures.services import free_port
from tests.shared import ROOT

MANUAL = (ROOT / "docs/operations.md").read_text()


def behind_a_proxy(install, **variables):
    return install(
        LVLT_URL="https://lvlt.example.org",
        LVLT_SECRET_KEY=secrets.token_urlsafe(50),
        LVLT_REQUIRE_TOTP="true",
        LVLT_TILES_URL="https://{s}.tiles.example.org/{z}/{x}/{y}.png",
        **variables,
    )


def ask(port, path, **headers):
    connection = HTTPConnection("127.0.0.1", port, timeout=120)
    connection.request("GET", path, headers={k.replace("_", "-"): v for k, v in headers.items()})
    response = connection.getresponse()
    response.read()
    connection.close()
    return response


def test_djangos_deployment_check_is_clean_with_the_manuals_settings(install):
    block = re.search(r"`/etc/lvlt.env`.*?```sh\n(.*?)```", MANUAL, re.DOTALL)[1]
    variables = dict(line.split("=", 1) for line in block.splitlines())
    del variables["LVLT_DATA_DIR"]
    output = install(**variables).run("check", "--deploy", "--fail-level=WARNING")
    assert "no issues (0 silenced)" in output


def test_the_manual_lists_exactly_the_variables_that_are_read():
    code = "".join((ROOT / "lvlt" / name).read_text() for name in ("settings.py", "environment.py"))
    read = re.findall(r'(?:env|environ|environment)\.\w+\(\s*"([A-Z_]+)"', code)
    assert set(re.findall(r"^\| `([A-Z_]+)` \|", MANUAL, re.MULTILINE)) == set(read)


def test_behind_a_proxy_only_https_and_our_own_name_are_served(install, migrated):
    port = free_port()
    server = migrated(behind_a_proxy(install)).serve("--only=web", f"--port={port}")
    assert "Password" not in server.output
    assert "createsuperuser" in server.output

    login = ask(port, "/admin/login/", Host="lvlt.example.org", X_Forwarded_Proto="https")
    assert login.status == 200
    assert "Secure" in login.headers["Set-Cookie"]
    assert "max-age=31536000" in login.headers["Strict-Transport-Security"]
    policy = login.headers["Content-Security-Policy"]
    assert "img-src 'self' data: https://*.tiles.example.org" in policy
    assert "default-src 'self'" in policy
    assert "unsafe" not in policy

    plain = ask(port, "/admin/login/", Host="lvlt.example.org")
    assert plain.headers["Location"] == "https://lvlt.example.org/admin/login/"
    assert ask(port, "/admin/", Host="other.example.org", X_Forwarded_Proto="https").status == 400
    assert ask(port, "/health").status == 200


def test_hosts_share_only_the_database_and_outlast_its_restart(install, postgres):
    shared = {"DATABASE_URL": postgres.new_database(), "LVLT_SECRET_KEY": secrets.token_urlsafe(50)}
    hosts = [install(**shared) for _ in range(3)]
    roles = ["web", "web", "worker"]
    servers = [
        host.serve("--only", role, wait=False) for host, role in zip(hosts, roles, strict=True)
    ]
    first, second, worker = [server.wait_until_started() for server in servers]
    hosts[0].python("User.objects.create_superuser('chief', '', 'a stork nests here')")
    visitor = first.visitor().log_in("chief", "a stork nests here")
    visitor.url = second.url
    assert visitor.get("/admin/auth/user/").url.endswith("/admin/auth/user/")

    def health():
        return json.loads(first.visitor().get("/health").text)

    wait_until(lambda: health()["worker"]["age_seconds"] is not None, "the first sweep")
    postgres.stop()
    try:
        assert health() == {"ok": False, "database": {"ok": False}}
    finally:
        postgres.start()
    assert health()["ok"]
    assert visitor.get("/admin/auth/user/").status == 200
    task = hosts[0].python(
        "from django_q.tasks import async_task; result = async_task('os.getpid')"
    )
    done = f"result = Task.objects.filter(pk='{task}', success=True).exists()"
    wait_until(lambda: hosts[0].python(done), "the worker to take a task")
    assert not any(host.data_dir.exists() for host in hosts)
    assert postgres.password not in first.output + worker.output
