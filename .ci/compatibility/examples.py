"""Every YAML example in the release's README and manual loads on the new jars."""
from builds import PROGRAMS
from support import WORK, execute, java, overlooked, redis_server

BROKEN_PAGE = """
```yaml
stoma.policies: [{type: rate-limit, max: 1, windw: 1s}]
```
<!-- example: SomeTests -->
```yaml
stoma.routes.stock: {path: /stock, upstream: {service: noSuchBean}}
```
"""


def check(old, new):
    return load("examples", new, [old.source / "README.md", *sorted(old.source.glob("docs/**/*.md"))])


def load(name, new, pages):
    with redis_server(new) as port:
        command = java([PROGRAMS, *new.class_path], "compatibility.ExamplesCheck", str(port), *pages)
        return execute(name, command).problems()


def self_test(old, new):
    page = WORK / "broken.md"
    page.write_text(BROKEN_PAGE)
    return overlooked(load("examples-self-test", new, [page]), "broken.md:2", "windw", "broken.md:6", "noSuchBean")
