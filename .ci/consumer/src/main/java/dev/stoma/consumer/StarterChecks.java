package dev.stoma.consumer;

import java.nio.file.Files;
import java.util.List;
import java.util.UUID;

import dev.stoma.Gateway;

import org.springframework.stereotype.Component;

/** Traffic for every kind of upstream and family of policies that the starter brings. */
@Component
class StarterChecks implements Checks {

	private static final String OK = "status=200";

	private final Gateway gateway;

	StarterChecks(Gateway gateway) {
		this.gateway = gateway;
	}

	@Override
	public void run(Client client) throws Exception {
		proxy(client);
		inProcess(client);
		auth(client);
		traffic(client);
		transformAndResilience(client);
		reload(client);
	}

	private void proxy(Client client) throws Exception {
		client.expect(client.get("/plain/a"), OK, client.version().name(), "x-request-id=", "server-timing=");
		String large = "x".repeat(300_000);
		for (String route : List.of("plain", "tls", "pool", "h2c", "h2")) {
			client.expect(client.send("POST", "/" + route + "/a?b=%20", large), OK, large, "/a?b=%20\"",
					route.startsWith("h2") ? "HTTP/2.0" : "HTTP/1.1");
		}
		client.expect(client.raw("/plain/a|b?c={d}"), "200 OK", "/plain/a%7Cb?c=%7Bd%7D");
		client.expect(client.converse("/plain/socket", "hello"), "hello");
		client.expect(client.converse("/tls/socket", "hello"), "hello");
		client.expect(client.get("/plain/a", "x-stoma-debug", "trace"), "x-stoma-trace=");
		client.expect(client.get("/health"), OK);
		client.expect(client.get("/nowhere"), "status=404");
	}

	private void inProcess(Client client) throws Exception {
		client.expect(client.send("POST", "/local/greeting", "{\"word\": \"Hello\"}"), OK, "Hello ann");
		client.expect(client.get("/local/nothing"), "status=404");
		client.expect(client.send("POST", "/service/orders/7", "12"), OK, "{\"7\":\"12\"}");
		client.expect(client.send("POST", "/filtered", "12"), OK, "x-filter=[out]", "\"x-filter\":\"in\"",
				"\"body\":\"12\"");
	}

	private void auth(Client client) throws Exception {
		String token = client.get("/mint").replaceFirst(".*\"authorization\":\"([^\"]+)\".*", "$1");
		client.expect(client.get("/jwt", "authorization", token), OK, "\"x-user\":\"ann\"");
		client.expect(client.get("/jwt"), "status=401", "requestId");
		client.expect(client.get("/password", "authorization", "Basic YW5uOm9wZW4="), OK);
		client.expect(client.get("/introspection", "authorization", "Bearer opaque"), OK);
		client.expect(client.send("POST", "/signed", "12"), OK, "\"signature\":", "\"content-digest\":");
	}

	private void traffic(Client client) throws Exception {
		String query = "?key=" + UUID.randomUUID();
		client.expect(client.get("/limited" + query), OK);
		client.expect(client.get("/limited" + query), "status=429");
		client.expect(client.get("/cached" + query), OK, "x-cache=[MISS]");
		client.expect(client.get("/cached" + query), OK, "x-cache=[HIT]");
		client.expect(client.send("POST", "/guarded/a", "{}"), OK, "\"x-user\":\"ann\"", "!\"method\"");
		client.expect(client.send("POST", "/guarded/a", "[[[[]]]]"), "status=400");
		client.expect(client.send("POST", "/guarded/a", "\"forbidden\""), "status=400");
		client.expect(client.get("/guarded/a", "cf-ipcountry", "AQ"), "status=403");
	}

	private void transformAndResilience(Client client) throws Exception {
		client.expect(client.send("POST", "/edited", "{\"name\": 1}", "origin", "https://shop.example"), OK,
				"access-control-allow-origin=", "\"added\":\"POST\"");
		client.expect(client.send("POST", "/edited", "{}"), "status=422");
		client.expect(client.get("/site/orders/7"), OK, "<title>Shop", "x-frame-options=[DENY]", "etag=");
		client.expect(client.get("/site/", "range", "bytes=2-8"), "status=206", "doctype", "!<title>");
		client.expect(client.get("/site/", "accept-encoding", "gzip"), OK, "content-encoding=[gzip]");
		client.expect(client.get("/moved?a=b"), "status=302", "location=[/site/?a=b]");
		client.expect(client.get("/items"), OK, "[{\"id\":2}]");
		client.expect(client.get("/retried/down"), "status=503", "x-retry-count=[1]");
		client.expect(client.get("/fallback/down"), OK, "spare");
	}

	private void reload(Client client) throws Exception {
		String path = "/" + UUID.randomUUID();
		Files.writeString(Main.RELOADED, "stoma.routes.added: {path: " + path + ", upstream: backend}\n");
		this.gateway.reload().block();
		client.expect(client.get(path), OK);
	}

}
