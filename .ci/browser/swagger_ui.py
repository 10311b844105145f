"""Swagger UI from api-docs in Chromium, with the demo's own configuration and document."""
from contextlib import contextmanager
from types import SimpleNamespace

import sample
from chromium import browser
from processes import HOST, ROOT, free_port
from web import same

DEMO = ROOT / "sample-app" / "src" / "main" / "resources" / "application.yml"


@contextmanager
def set_up():
    port = free_port()
    with sample.gateway("swagger-ui", port, DEMO.read_text()) as gateway, browser("swagger-ui") as user:
        gateway.wait()
        yield SimpleNamespace(user=user, url=f"http://{HOST}:{port}")


def try_out(user, operation):
    """Opens an operation's form, and returns the selector of its block."""
    block = f"#operations-default-{operation}"
    user.click(f"{block} .opblock-summary-control")
    user.click(f"{block} .try-out__btn")
    return block


def execute(user, block, status):
    """Sends the request, and returns the text of the response once it has this status."""
    user.click(f"{block} .execute")
    return user.until("""const row = document.querySelector(arguments[0] + ' .live-responses-table tbody tr');
                         return row?.querySelector('.response-col_status').innerText.startsWith(arguments[1]) && row.innerText""",
                      block, str(status))


def the_page_shows_the_public_paths(site):
    site.user.open(f"{site.url}/docs")
    site.user.await_text("/petshop/pets/{id}")
    same(site.user.run("return document.querySelector('.servers select').value"), site.url)
    assert "pets:8080" not in site.user.run("return document.body.innerText")


def try_it_out_goes_through_the_gateway(site):
    block = try_out(site.user, "listPets")
    site.user.type(f"{block} tr[data-param-name=limit] input", "5")
    response = execute(site.user, block, 200)
    assert "Rex" in response and "x-request-id" in response, response
    same(site.user.run("return document.querySelector(arguments[0]).innerText", f"{block} .request-url pre"),
         f"{site.url}/petshop/pets?limit=5")


def a_write_needs_the_token_and_a_valid_body(site):
    user = site.user
    block = try_out(user, "addPet")
    execute(user, block, 401)
    user.click(".scheme-container .authorize")
    user.type(".modal-ux input", "demo-customer-token")
    user.click(".modal-ux .authorize")
    user.click(".modal-ux .btn-done")
    execute(user, block, 201)
    select_all = "\ue009a\ue000"
    user.type(f"{block} textarea", select_all + '{"name": ""}')
    assert "body /name" in execute(user, block, 400)


def nothing_is_loaded_from_elsewhere(site):
    loaded = site.user.run("return performance.getEntriesByType('resource').map((entry) => entry.name)")
    same([url for url in loaded if not url.startswith(site.url)], [])


CHECKS = [the_page_shows_the_public_paths, try_it_out_goes_through_the_gateway, a_write_needs_the_token_and_a_valid_body,
          nothing_is_loaded_from_elsewhere]
