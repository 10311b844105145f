"""The console in Chromium: each view as an operator uses it. It leaves screenshots in both themes and at phone width."""
import signal
import time
from urllib.parse import quote

import sample
from chromium import CONTROL, ENTER, ESCAPE, LEFT, TAB, browser
from console_site import HOSTILE, LONG, Gateway, set_up, signed_in, visit  # noqa: F401 (the runner calls set_up)
from processes import eventually, free_port
from web import same

SCREENS = {"light": (1280, 800, "light"), "dark": (1280, 800, "dark"), "phone": (360, 740, "light"), "phone-dark": (360, 740, "dark")}
CHART = "return document.querySelector('.chart canvas').toDataURL()"


def inspect(user, name):
    """Holds the present view to what every view promises, on each screen."""
    for screen, settings in SCREENS.items():
        user.emulate(*settings)
        user.until("return document.documentElement.dataset.theme === arguments[0]", settings[2])
        user.run("return new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
        user.screenshot(f"{name}-{screen}", whole_page=not user.run("return document.querySelector('dialog') !== null"))
        same((name, screen, user.run("""
            const all = (selector) => [...document.querySelectorAll(selector)].filter((it) => it.checkVisibility());
            const label = (it) => it.ariaLabel || it.textContent.trim() || it.labels?.[0]?.textContent;
            return [
                document.getElementById('injected') && 'Text became markup',
                document.documentElement.scrollWidth > innerWidth && 'The page scrolls sideways',
                ...all('.card, dialog').filter((it) => it.scrollWidth > it.clientWidth + 1).map((it) => 'Too wide: ' + it.innerText.slice(0, 40)),
                ...all('a, button, input, select, textarea').filter((it) => !label(it)).map((it) => 'No name: ' + it.outerHTML),
                ...performance.getEntriesByType('resource').map((it) => it.name).filter((url) => !url.startsWith(location.origin + location.pathname)),
                ...document.body.innerText.match(/\\bundefined\\b|\\bNaN\\b|\\[object /g) ?? [],
            ].filter(Boolean)""")), (name, screen, []))
    user.emulate(*SCREENS["light"])


def new_user_issues_a_key_watches_the_chart_and_reaches_the_quota(site):
    demo = site.demo
    with signed_in(demo, "first-steps") as user:
        user.await_text("No requests yet")
        inspect(user, "overview-empty")
        blank = user.run(CHART)
        user.choose("Consumers")
        user.choose("New consumer")
        user.type("dialog [name=name]", "initech")
        inspect(user, "new-consumer")
        user.choose("Create consumer")
        user.await_text("Try it")
        key = user.text("dialog .copyable code")
        assert f"-H 'x-api-key: {key}' '{demo.url}/products/1'" in user.text("dialog")
        inspect(user, "new-key")
        user.choose("Done")
        user.choose("Overview")
        user.await_text("No requests yet")

        statuses = []
        eventually(lambda: statuses.append(demo.call("/products/1", key)) or statuses.count(200) == 20, "the quota to be used")
        user.until("return document.querySelector('.headline b').innerText === arguments[0]", str(len(statuses)))
        assert user.run(CHART) != blank, "The chart did not move"
        visit(user, "consumers/initech")
        user.await_text("Quota reached")
        inspect(user, "consumer")
        time.sleep(1)
        same(demo.call("/products/1", key), 429)

        user.click("option[value=gold]")
        user.choose("Save")
        user.await_text("20 of 100,000")
        same(demo.call("/products/1", key), 200)
        user.choose("Revoke")
        user.choose("Revoke key")
        user.await_text("No keys")
        same(demo.call("/products/1", key), 401)
        assert key not in user.run("return document.body.innerHTML + JSON.stringify([localStorage, sessionStorage])")
        for view, text in {"": "Busiest routes", "routes": "/api/users/**", "routes/products": "api-key-auth", "consumers": "hobbyist",
                           "plans": "20 per day", "history": "Revoked a key of initech", "explain?path=/admin/report": "takes it"}.items():
            visit(user, view)
            user.await_text(text)
            inspect(user, view.split("?")[0].replace("/", "-") or "overview")


def route_is_edited_compared_and_restored(site):
    demo = site.demo
    text = "path: /news/**\npolicies:\n  - type: rate-limit\n    %s\nupstream: backend\n"
    with signed_in(demo, "editing", "routes") as user:
        user.choose("New route")
        user.await_text("No faults")
        user.type("[name=name]", "news")
        user.replace("textarea", text % "max: 100\n    windw: 1m")
        user.await_text("Line 5")
        assert user.text(".line.faulty").strip().startswith("windw")
        inspect(user, "editor")
        user.replace("textarea", text % "max: 100")
        user.choose("Review changes")
        user.choose("Save")
        user.await_text("Chain")
        same(demo.call("/news/1"), 200)

        user.choose("Edit")
        user.replace("textarea", text % "max: 1")
        user.press(CONTROL + "s")
        same((user.text("dialog del").strip(), user.text("dialog ins").strip()), ("max: 100", "max: 1"))
        inspect(user, "review")
        demo.api("PUT", "routes/news", {"path": "/other", "upstream": "backend"}).require()
        user.choose("Save")
        user.await_text("Someone else has changed this route")
        same(demo.call("/other"), 200)
        user.choose("Save")
        user.await_text("Chain")
        same([demo.call("/news/1") for _ in range(2)][1], 429)

        user.click("main a[href^='#/history']")
        user.choose("Created route news")
        user.await_text("What changed")
        inspect(user, "revision")
        user.choose("Restore this version")
        user.choose("Restore")
        user.await_text("Restored route news")
        same(demo.call("/news/1"), 200)
        visit(user, "routes/news/edit")
        user.choose("Delete")
        user.choose("Delete route")
        user.await_text("Deleted news")
        same(demo.call("/news/1"), 404)

        visit(user, "new-plan")
        user.type("[name=name]", "trial")
        user.choose("Review changes")
        user.choose("Save")
        user.await_text("1,000 per month")


def hostile_text_stays_text(site):
    shop = site.shop
    shop.api("PUT", f"routes/{LONG}", {"path": f"/{LONG}", "metadata": {"note": HOSTILE}, "upstream": "shop", "policies": [
        {"type": "response-transform", "name": HOSTILE, "set-headers": {"x-note": HOSTILE}}]}).require()
    shop.api("PUT", f"consumers/{LONG}", {"plan": "free", "roles": [HOSTILE, "\u202enimda"], "metadata": {"note": HOSTILE},
                                          "subjects": [{"issuer": HOSTILE, "subject": HOSTILE}]}).require()
    for path in "/billing/1", "/billing/2", "/billing/3", f"/{LONG}", "/" + quote("<img id=injected src=x>") + "/1":
        shop.call(path)
    with signed_in(shop, "hostile", "plans") as user:
        views = {"overview": "", "routes": "routes", "route": "routes/orders", "stored-route": f"routes/{LONG}", "editor": f"routes/{LONG}/edit",
                 "consumers": "consumers", "consumer": f"consumers/{LONG}", "history": "history", "revision": "history/1",
                 "explain": "explain?path=" + quote("/orders/" + quote("<img id=injected>")), "missing": "routes/" + quote("<img id=injected>"),
                 "search": "routes?q=" + quote("<img id=injected")}
        for name, view in views.items():
            visit(user, view)
            user.until("return document.querySelector('main').textContent.includes('id=injected')")
            user.run("document.querySelectorAll('details').forEach((it) => it.open = true)")
            assert "\u202e" not in user.text("main")
            inspect(user, f"hostile-{name}")
        visit(user, "explain")
        user.choose("Host, client and headers")
        user.replace("[name=headers]", "x-note: <b id=injected>")
        user.type("[name=path]", "/orders/7" + ENTER)
        assert "/orders/**" in user.text(".findings") and HOSTILE in user.text(".step.skipped")
        visit(user, "consumers")
        user.choose("New consumer")
        user.type("dialog [name=name]", "<img id=injected>" + ENTER)
        user.element("dialog .notice.bad")
        inspect(user, "hostile-refusal")


def overview_shows_what_needs_attention(site):
    eventually(lambda: site.shop.call("/billing/1") == 503, "the circuit to open")
    with signed_in(site.shop, "attention") as user:
        for text in "1 open", "Unreachable", "retired", "things need attention":
            user.await_text(text)
        assert "billing" in user.text(".halves:last-child .card:last-child")
        user.choose("Reset")
        user.choose("Reset circuit")
        user.await_text("none open")
        visit(user, "routes/orders")
        user.choose("Purge cache")
        user.choose("Purge")
        user.await_text("Purged 0 responses")


def consumer_without_a_plan_is_not_shown_as_unlimited(site):
    site.shop.api("PUT", "consumers/planless", {"enabled": True}).require()
    with signed_in(site.shop, "planless", "consumers") as user:
        user.await_text("By the route’s default plan")
        visit(user, "consumers/planless")
        user.await_text("or else answers 403")
        inspect(user, "consumer-without-plan")


def consumer_that_cannot_call_is_marked(site):
    site.shop.api("PUT", "consumers/lapsed", {"plan": "free", "keys": [{"key": "lapsed-key", "expires": "2001-01-01"}]}).require()
    site.shop.api("PUT", "consumers/paused", {"plan": "free", "enabled": False}).require()
    with signed_in(site.shop, "lapsed", "consumers") as user:
        user.await_text("Keys expired")
        inspect(user, "consumers-that-cannot-call")
        visit(user, "consumers/paused")
        user.await_text("its requests are refused")
        assert " left." not in user.text(".usage")
        inspect(user, "consumer-disabled")


def reader_signs_in_with_a_password_and_can_change_nothing(site):
    with browser("reader") as user:
        user.open(site.shop.console.rstrip("/"))
        user.type("[name=key]", "wrong" + ENTER)
        user.element(".notice.bad")
        inspect(user, "sign-in")
        user.choose("Password")
        user.type("[name=user]", "guest")
        user.type("[name=password]", "gäst")
        user.click("[name=keep]")
        user.choose("Sign in")
        user.await_text("Read-only")
        user.command("POST", "/refresh", {})
        user.await_text("Read-only")
        for view in "routes", "consumers", "plans", "plans/free/edit":
            visit(user, view)
            same(user.run("return document.querySelector('main :is(.primary, .risky, textarea)')"), None)
        user.choose("Sign out")
        user.element("[name=key]")
        same((user.run("return sessionStorage.length"), user.complaints()), (0, []))


def keyboard_alone_is_enough(site):
    def tab_to(label):
        for _ in range(40):
            if user.run("return document.activeElement.ariaLabel ?? document.activeElement.innerText").strip().startswith(label):
                return
            user.press(TAB)
        raise AssertionError(f"Tab does not reach {label}")

    with signed_in(site.demo, "keyboard") as user:
        tab_to("Requests chart")
        user.press(LEFT)
        assert ", for " in user.text(".legend")
        tab_to("Switch between light and dark")
        user.press(ENTER)
        same(user.run("return document.documentElement.dataset.theme"), "dark")
        tab_to("Consumers")
        user.press(ENTER)
        user.await_text("New consumer")
        user.press("/", "hobby")
        user.until("return document.querySelectorAll('tbody tr').length === 1")
        tab_to("New consumer")
        user.press(ENTER, ESCAPE)
        user.until("return document.activeElement.innerText === 'New consumer'")
        user.press(ENTER, "typist" + ENTER)
        user.await_text("Copy it now")
        tab_to("Done")
        user.press(ENTER)
        user.until("return !document.querySelector('dialog')")
        same(user.text("main h1"), "typist")


def page_of_another_origin_cannot_write_or_frame(site):
    shop = site.shop
    before = shop.api("GET", "status").json["database"]["revision"]
    with browser("forged") as user:
        user.open(site.upstream)
        same(user.run("""return fetch(arguments[0], {method: 'PUT', headers: {'x-ops-key': 'ops-key', 'content-type': 'application/json'}, body: '{}'})
            .then(() => 'sent', () => 'refused')""", f"{shop.console}api/plans/forged"), "refused")
        user.run("document.body.append(Object.assign(document.createElement('iframe'), {src: arguments[0]}))", shop.console)
        eventually(lambda: any("frame-ancestors" in line for line in user.complaints()), "the frame to be refused")
    same(shop.api("GET", "status").json["database"]["revision"], before)


def ten_thousand_routes_are_searched_and_a_lost_gateway_is_reported(site):
    routes = "".join(f"    service{number}: {{path: /service{number}/**, upstream: shop}}\n" for number in range(10_000))
    document = (f"stoma:\n  upstreams: {{shop: '{site.upstream}'}}\n  routes:\n{routes}"
                "    console: {path: /_stoma/**, policies: [{type: api-key-auth, keys: [{name: ops, key: ops-key}]}, admin-api]}\n")
    with sample.gateway("large", free_port(), document) as process:
        with signed_in(Gateway(process.wait(), "/_stoma/", "x-api-key", "ops-key"), "large", "routes") as user:
            user.await_text("1–50 of 10,001 routes")
            user.choose("Next")
            user.await_text("51–100 of")
            same(user.run("return document.querySelectorAll('tbody tr').length"), 50)
            user.type("[name=q]", "service7777")
            user.await_text("/service7777/**")
            user.type("[name=q]", "x")
            user.await_text("No route matches")
            for view, text in ("consumers", "There are no consumers yet"), ("history", "until admin-api has write-roles"), ("", "10,001 routes"):
                visit(user, view)
                user.await_text(text)
            process.process.send_signal(signal.SIGKILL)
            user.await_text("The gateway does not answer. What you see is from")
            visit(user, "routes")
            user.await_text("This could not be loaded")
            inspect(user, "unreachable")


CHECKS = [new_user_issues_a_key_watches_the_chart_and_reaches_the_quota, route_is_edited_compared_and_restored, hostile_text_stays_text,
          overview_shows_what_needs_attention, consumer_without_a_plan_is_not_shown_as_unlimited, consumer_that_cannot_call_is_marked,
          reader_signs_in_with_a_password_and_can_change_nothing, keyboard_alone_is_enough,
          page_of_another_origin_cannot_write_or_frame, ten_thousand_routes_are_searched_and_a_lost_gateway_is_reported]
