"""The sample's jar as a plain gateway, and a Redis for it."""
import os
import re
import sys
from pathlib import Path

from processes import HOST, ROOT, WORK, free_port, installed, server

JAR = ROOT / "sample-app" / "target" / "sample-app.jar"


def gateway(name, port, *documents, **environment):
    """A server for YAML documents, of which a later one overrides an earlier one. With none, it is the demo."""
    if not JAR.exists():
        sys.exit("Build the sample first: mvn package -DskipTests")
    files = [WORK / f"{name}-{number}.yml" for number in range(len(documents))]
    for file, document in zip(files, documents):
        file.write_text(document)
    java = Path(os.environ["JAVA_HOME"], "bin", "java") if os.environ.get("JAVA_HOME") else "java"
    location = ["--spring.config.location=" + ",".join(f"file:{file}" for file in files)] if files else []
    return server(name, port, [java, "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Xmx256m", "-jar", JAR, *location,
                               f"--server.address={HOST}", f"--server.port={port}"], **environment)


def redis():
    port = free_port()
    return server("redis", port, [installed("redis-server", "redis-server"), "--bind", HOST, "--port", port, "--save", ""])


def examples(page, language):
    """The code blocks of one language in a page of the manual."""
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", next((ROOT / "docs").rglob(page)).read_text())
