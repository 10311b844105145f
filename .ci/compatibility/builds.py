"""The two builds that are compared: the release from git history, and the installed one."""
import os
import shutil
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from zipfile import ZipFile

from support import HERE, ROOT, WORK, execute, jdk, join

VERSION = "1.0.0"
COMMIT = "99255cfed534ead7d2aade55072068b3c1b6577e"
LIBRARY = "stoma-spring-boot-autoconfigure"
BOOTS = ("boot3", "boot4")
PROGRAMS = WORK / "classes"

# One reactor builds the release and its consumers, so the release is never installed, and
# nothing of it is taken from the local Maven repository.
REACTOR = f"""<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>dev.stoma</groupId><artifactId>release</artifactId><version>0</version><packaging>pom</packaging>
  <modules>
    <module>{LIBRARY}</module><module>stoma-spring-boot-starter</module>
    <module>.ci/consumer/boot3</module><module>.ci/consumer/boot4</module>
  </modules>
</project>"""


@dataclass
class Build:
    version: str
    source: Path
    class_path: list[Path]  # Stoma with Spring Boot 3 and every optional library

    def jar(self, name=LIBRARY):
        return next(jar for jar in self.class_path if jar.name.startswith(name))


def release():
    source = HERE / "target" / COMMIT
    # Unpacking is the last step, so this folder marks a finished build.
    application = source / "application"
    if not application.exists():
        print(f"Building release {VERSION}", flush=True)
        shutil.rmtree(source, ignore_errors=True)
        export(COMMIT, source)
        (source / "reactor.xml").write_text(REACTOR)
        maven("release", source / "reactor.xml", "package", "-Poptional", "-Dmaven.test.skip",
              "-Derror-prone.flags=-XepDisableAllChecks")
        with ZipFile(source / ".ci/consumer/target/boot3-optional/app.jar") as jar:
            jar.extractall(source / "unpacking")
        (source / "unpacking").rename(application)
    return Build(VERSION, source, sorted(application.glob("BOOT-INF/lib/*.jar")))


def export(commit, folder):
    if not shutil.which("git") or execute("git", ["git", "-C", ROOT, "cat-file", "-e", commit + "^{commit}"]).failed:
        sys.exit(f"Release {VERSION} is built from commit {commit}, which git cannot find here. Use a clone with "
                 "its whole history; in a shallow one, run: git fetch --unshallow")
    archive = WORK / "release.zip"
    execute("git", ["git", "-C", ROOT, "archive", "-o", archive, commit, ".", ":!*/src/test/*"]).require()
    shutil.unpack_archive(archive, folder)


def current():
    return Build(version(), ROOT, installed("boot3"))


@cache
def version():
    return execute("version", [ROOT / ".ci/version"]).require().strip()


@cache
def installed(boot):
    """The installed jars and their libraries. Today's consumer lists the optional ones, which may be more by now."""
    return resolve(boot, ROOT / ".ci/consumer" / boot / "pom.xml", "-Poptional", f"-Dstoma.version={version()}")


@cache
def japicmp():
    return resolve("japicmp", HERE / "pom.xml")


def resolve(name, pom, *options):
    listing = WORK / f"{name}.classpath"
    maven(f"resolve-{name}", pom, "dependency:build-classpath", f"-Dmdep.outputFile={listing}", *options)
    return [Path(jar) for jar in listing.read_text().split(":")]


def compile_programs(old):
    """Compiles against the release, so the programs can use nothing that came later."""
    recipes = old.source / "sample-app/src/main/java/dev/stoma/sample/cookbook/Recipes.java"
    execute("javac", [jdk("javac"), "-proc:none", "-parameters", "-d", PROGRAMS, "-cp",
                      join(old.class_path + japicmp()), recipes, *HERE.glob("java/*.java")]).require()


def maven(name, pom, *arguments):
    # Builds this short end before the optimising JIT compiler has paid for itself.
    options = f"MAVEN_OPTS=-XX:TieredStopAtLevel=1 {os.environ.get('MAVEN_OPTS', '')}"
    execute(name, ["env", options, "mvn", "-B", "-q", "-f", pom, *arguments], timeout=1800).require()
