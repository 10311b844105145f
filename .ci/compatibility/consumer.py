"""The release's consumer application, compiled against the release, runs on the new jars."""
from zipfile import ZipFile

from builds import BOOTS, installed
from support import WORK, execute, java, overlooked


def check(old, new):
    return [problem for boot in BOOTS for problem in run(f"consumer-{boot}", old, boot, installed(boot))]


def run(name, old, boot, class_path):
    classes = old.source / f".ci/consumer/target/{boot}-optional/classes"
    result = execute(name, java([classes, *class_path], "dev.stoma.consumer.Main", "optional"))
    lines = [line for line in result.output.splitlines() if not line.startswith(("\tat ", "\t... "))]
    return [f"The consumer failed on {boot}:", *lines[-30:]] if result.failed else []


def self_test(old, new):
    broken = WORK / "without-a-class.jar"
    with ZipFile(new.jar()) as whole, ZipFile(broken, "w") as copy:
        for name in whole.namelist():
            if name != "dev/stoma/Route.class":
                copy.writestr(name, whole.read(name))
    class_path = [broken if jar == new.jar() else jar for jar in new.class_path]
    return overlooked(run("consumer-self-test", old, "boot3", class_path), "ClassNotFoundException: dev.stoma.Route")
