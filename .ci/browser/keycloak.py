"""Keycloak from Maven Central, in development mode with its data in memory."""
import os
import re
import sys
import tarfile
from contextlib import contextmanager
from pathlib import Path

from processes import HOST, ROOT, TARGET, WORK, eventually, execute, free_port, server
from web import request

VERSION = "26.7.3"
HOME = TARGET / f"keycloak-{VERSION}"
ADMIN = {"username": "admin", "password": "admin"}


def install():
    if not HOME.exists():
        print(f"Installing Keycloak {VERSION}", flush=True)
        execute(["mvn", "-B", "-q", "-N", "-f", ROOT / "pom.xml", "dependency:copy", f"-DoutputDirectory={WORK}",
                 f"-Dartifact=org.keycloak:keycloak-quarkus-dist:{VERSION}:tar.gz"])
        with tarfile.open(WORK / f"keycloak-quarkus-dist-{VERSION}.tar.gz") as archive:
            archive.extractall(WORK)
        (WORK / HOME.name).rename(HOME)


def java_home():
    """KEYCLOAK_JAVA_HOME, or the newest JDK of those installed."""
    if os.environ.get("KEYCLOAK_JAVA_HOME"):
        return os.environ["KEYCLOAK_JAVA_HOME"]
    versions = {int(re.search(r'JAVA_VERSION="(\d+)', file.read_text())[1]): file.parent
                for file in Path("/usr/lib/jvm").glob("*/release")}
    if not versions:
        sys.exit("Set KEYCLOAK_JAVA_HOME to a recent JDK")
    return str(versions[max(versions)])


@contextmanager
def keycloak():
    install()
    port = free_port()
    with server("keycloak", port, [HOME / "bin/kc.sh", "start-dev", f"--http-host={HOST}", f"--http-port={port}",
                                   "--db=dev-mem", "--cache=local"],
                JAVA_HOME=java_home(), JAVA_OPTS_APPEND="-XX:TieredStopAtLevel=1 -Xmx1g",
                KC_BOOTSTRAP_ADMIN_USERNAME=ADMIN["username"], KC_BOOTSTRAP_ADMIN_PASSWORD=ADMIN["password"]) as process:
        yield Keycloak(process)


class Keycloak:
    """Its methods concern the realm "shop"."""

    def __init__(self, process):
        self.process = process
        self.url = f"http://{HOST}:{process.port}"
        self.issuer = f"{self.url}/realms/shop"
        self.token_url = f"{self.issuer}/protocol/openid-connect/token"

    def wait(self):
        self.process.wait()
        eventually(lambda: self.admin_token().status == 200, "Keycloak's administrator", 120)

    def admin_token(self):
        return request("POST", f"{self.url}/realms/master/protocol/openid-connect/token",
                       form={"grant_type": "password", "client_id": "admin-cli", **ADMIN})

    def admin(self, method, path, body=None):
        token = self.admin_token().require().json["access_token"]
        return request(method, f"{self.url}/admin/realms/shop{path}", {"Authorization": f"Bearer {token}"}, body=body).require()

    def shell(self, script, **environment):
        """Runs commands that use kcadm.sh, which keeps its log-in in the home folder."""
        execute(["bash", "-euc", script], PATH=f"{HOME / 'bin'}:{os.environ['PATH']}", JAVA_HOME=java_home(),
                KC_OPTS=f"-Duser.home={WORK} -XX:TieredStopAtLevel=1", **environment)

    def log_out(self, username):
        user, = self.admin("GET", f"/users?exact=true&username={username}").json
        self.admin("POST", f"/users/{user['id']}/logout")

    def events(self, kind):
        return self.admin("GET", f"/events?type={kind}&max=1000").json
