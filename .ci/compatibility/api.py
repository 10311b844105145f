"""Code written for the release still compiles and links."""
import re
import shutil

from builds import LIBRARY, PROGRAMS, japicmp
from support import HERE, WORK, execute, java, jdk, join


def check(old, new):
    return compare("api", old.source / LIBRARY / "src/main/java", [old.jar(), *old.class_path],
                   [new.jar(), *new.class_path])


def compare(name, old_sources, old_path, new_path):
    command = java([PROGRAMS, *japicmp()], "compatibility.ApiCheck", old_sources, join(old_path), join(new_path))
    return execute(name, command).problems()


def self_test(old, new):
    lines = (HERE / "api-changes.txt").read_text().splitlines()
    cases = [line.split(" | ") for line in lines if line and not line.startswith("#")]
    jars = [build(side, [(name, source) for name, _, source in cases]) for side in (1, 2)]
    problems = compare("api-self-test", WORK / "api-1/sources", jars[:1], jars[1:])
    wrong = []
    for name, expected, _ in cases:
        found = [each for each in problems if re.match(rf"dev\.stoma\.{name}\b", each)]
        if bool(found) if expected == "ok" else not any(expected in each for each in found):
            wrong.append(f"{name}: expected {expected}, but got {found}")
    return wrong + [each for each in problems if not each.startswith("dev.stoma.")]


def build(side, cases):
    """Makes a jar of the old (1) or the new (2) side of every case."""
    folder = WORK / f"api-{side}"
    for name, source in cases:
        file = folder / "sources/dev/stoma" / (name.replace(".", "/") + ".java")
        file.parent.mkdir(parents=True, exist_ok=True)
        package = f"dev.stoma.{name}".rpartition(".")[0]
        text = re.sub(r"\[\[(.*?)=>(.*?)]]", rf"\{side}", source).replace("THIS", file.stem).replace("\\n", "\n")
        file.write_text(f"package {package}; import java.lang.annotation.*; import java.util.*;\n{text}")
    execute("javac", [jdk("javac"), "-d", folder / "classes", *folder.rglob("*.java")]).require()
    return shutil.make_archive(folder / "classes", "zip", folder / "classes")
