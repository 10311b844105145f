package dev.stoma.internal.management;

import java.util.ArrayList;
import java.util.List;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoma.internal.management.state.ManagedGateway;
import dev.stoma.internal.support.body.Json;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.Reply;
import dev.stoma.testing.Signing;
import org.jspecify.annotations.Nullable;

import org.springframework.test.web.reactive.server.WebTestClient;
import org.springframework.util.function.ThrowingSupplier;

import static org.assertj.core.api.Assertions.assertThat;

/** A gateway with an admin API, and its operator. JSON is written with single quotes. */
final class AdminClient implements AutoCloseable {

	static final String OPERATOR = "x-api-key: ops-key";

	static final String READER = "x-api-key: guest-key";

	/** Needs the properties {@code UPSTREAM} and {@code ALLOWED}. */
	static final String BASE = """
			stoma:
			  edition: 2
			  plans:
			    free: {quota: {max: 3, per: month}}
			  routes:
			    paid: {path: /paid/**, policies: [{type: api-key-auth, consumers: true}, plan]}
			    admin:
			      path: /_stoma/**
			      policies:
			        - {type: api-key-auth, keys: [{name: ops, key: ops-key, roles: [admin]}, {name: guest, key: guest-key}]}
			        - {type: admin-api, write-roles: [admin], allowed-upstreams: ["${ALLOWED:${UPSTREAM}}"]}
			""";

	final TestGateway gateway;

	private final WebTestClient client;

	AdminClient(TestGateway.Builder builder) {
		this.gateway = builder.build();
		this.client = this.gateway.client();
	}

	Reply call(String method, String target, @Nullable String body, String... headers) {
		return Reply.of(this.client, method, target, body, headers);
	}

	Reply get(String target, String... headers) {
		return call("GET", target, null, headers);
	}

	/** As the operator and with JSON, unless the headers say otherwise. */
	Reply api(String method, String path, @Nullable String body, String... headers) {
		List<String> all = new ArrayList<>(List.of(headers));
		for (String usual : List.of(OPERATOR, "Content-Type: application/json")) {
			if (all.stream().noneMatch((header) -> header.regionMatches(true, 0, usual, 0, usual.indexOf(':')))) {
				all.add(usual);
			}
		}
		Reply reply = call(method, "/_stoma/api/" + path, body, all.toArray(String[]::new));
		ApiDescription.check(method, path, reply);
		return reply;
	}

	Reply put(String path, String json, String... headers) {
		return api("PUT", path, Signing.json(json), headers);
	}

	Reply putYaml(String path, String yaml) {
		return api("PUT", path, yaml, "Content-Type: application/yaml");
	}

	void store(String path, String yaml) {
		Reply reply = putYaml(path, yaml);
		assertThat(reply.status()).as(reply.text()).isIn(200, 201);
	}

	Reply delete(String path, String... headers) {
		return api("DELETE", path, null, headers);
	}

	JsonNode read(String path) {
		return json(api("GET", path, null).passed());
	}

	/** Stores a consumer, and gives the header with a new key of its. */
	String keyFor(String consumer, String yaml) {
		store("consumers/" + consumer, yaml);
		return "x-api-key: " + json(api("POST", "consumers/" + consumer + "/keys", null)).get("key").asText();
	}

	long revision() {
		return read("status").at("/database/revision").asLong();
	}

	/** Does now what the gateway does several times a second. */
	void synchronize() {
		this.gateway.bean(ManagedGateway.class).database().synchronize();
	}

	static JsonNode json(Reply reply) {
		return ThrowingSupplier.of(() -> Json.mapper().readTree(reply.text())).get();
	}

	static List<String> column(JsonNode items, String field) {
		return items.valueStream().map((item) -> item.get(field).asText()).toList();
	}

	@Override
	public void close() {
		this.gateway.close();
	}

}
