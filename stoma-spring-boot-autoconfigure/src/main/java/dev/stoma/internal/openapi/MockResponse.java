package dev.stoma.internal.openapi;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.openapi.document.Document;
import dev.stoma.internal.openapi.document.Node;
import dev.stoma.internal.openapi.schema.Examples;
import dev.stoma.internal.support.Digests;
import dev.stoma.internal.support.body.BodyFault;
import dev.stoma.internal.support.body.Json;
import dev.stoma.internal.support.http.HeaderText;
import org.jspecify.annotations.Nullable;

/**
 * An operation's first successful response, made from its examples or else its schemas.
 *
 * @param bodies by media type, JSON first
 */
record MockResponse(int status, Map<String, String> headers, Map<String, byte[]> bodies, String digest) {

	static MockResponse of(Node operation, Document document) {
		Node chosen = operation.get("responses")
			.entries()
			.stream()
			.filter((each) -> !each.key().startsWith("x-"))
			.min(Comparator.comparing((Node each) -> !isSuccess(each)).thenComparing(Node::key))
			.orElse(operation.get("responses").get("default"));
		chosen.require(chosen.key().matches("default|[1-5](\\d\\d|XX|xx)"),
				"This is not a status. Give one such as 200, 2XX or default");
		// Beside only errors, 'default' stands for success. An interim status cannot end
		// a request.
		int status = chosen.key().matches("default|1.*") ? 200 : Integer.parseInt(chosen.key().replaceAll("[Xx]", "0"));
		Node response = document.resolve(chosen);
		Map<String, String> headers = new LinkedHashMap<>();
		for (Node header : response.get("headers").entries()) {
			JsonNode value = example(document.resolve(header), document);
			if (value != null && value.isValueNode() && isOwn(header.key())) {
				headers.put(header.key(), HeaderText.ascii(value.asText()));
			}
		}
		Map<String, byte[]> bodies = (status == 204 || status == 205 || status == 304) ? Map.of()
				: bodies(response, document);
		StringBuilder content = new StringBuilder().append(headers);
		bodies.forEach((type, body) -> content.append(type).append(HexFormat.of().formatHex(Digests.sha256(body))));
		return new MockResponse(status, headers, bodies, Digests.sha256Hex(content.toString()).substring(0, 16));
	}

	private static boolean isSuccess(Node response) {
		return response.key().matches("[23].*|default");
	}

	/**
	 * Whether a header can be sent as its example has it, with no effect on how the body
	 * is read.
	 */
	private static boolean isOwn(String header) {
		return HeaderText.whyNotEditable(header) == null && !header.matches("(?i)content-(type|encoding|range)");
	}

	private static Map<String, byte[]> bodies(Node response, Document document) {
		Map<String, byte[]> bodies = new LinkedHashMap<>();
		List<Node> contents = new ArrayList<>(response.get("content").entries());
		contents.sort(Comparator.comparing((content) -> !isJson(content.key())));
		for (Node content : contents) {
			JsonNode value = example(content.map(), document);
			String type = HeaderText.mediaType(content.key());
			if (value != null && isJson(type)) {
				bodies.putIfAbsent(type.contains("*") ? "application/json" : type, Json.bytes(unquoted(value)));
			}
			else if (value != null && value.isValueNode()) {
				bodies.putIfAbsent(
						type.equals("text/*") ? "text/plain" : type.contains("*") ? "application/octet-stream" : type,
						value.asText().getBytes(StandardCharsets.UTF_8));
			}
		}
		return bodies;
	}

	private static boolean isJson(String type) {
		return HeaderText.isJson(type) || type.equals("*/*");
	}

	/** Many documents give a JSON example as a string of JSON. */
	private static @Nullable Object unquoted(JsonNode example) {
		try {
			return (example.isTextual() && example.asText().matches("(?s)\\s*[{\\[].*")) ? Json.parse(example.asText())
					: example;
		}
		catch (BodyFault ex) {
			return example;
		}
	}

	private static @Nullable JsonNode example(Node owner, Document document) {
		return Stream
			.concat(Stream.of(owner.get("example")),
					owner.get("examples")
						.children()
						.stream()
						.filter((each) -> each.json().isObject())
						.map((each) -> document.resolve(each).get("value")))
			.filter(Node::exists)
			.map(Node::json)
			.findFirst()
			.orElseGet(() -> owner.has("schema") ? Examples.of(owner.get("schema"), document) : null);
	}

	GatewayResponse render(GatewayRequest request) {
		GatewayResponse response = GatewayResponse.of(this.status);
		this.headers.forEach(response::header);
		if (!this.bodies.isEmpty()) {
			String type = HeaderText.tokens(request.headers("accept"))
				.stream()
				.map(HeaderText::mediaType)
				.filter(this.bodies::containsKey)
				.findFirst()
				.orElse(this.bodies.keySet().iterator().next());
			response.body().setBytes(Objects.requireNonNull(this.bodies.get(type)));
			response.header("Content-Type", type.startsWith("text/") ? type + ";charset=UTF-8" : type);
		}
		return (this.bodies.size() > 1) ? response.addHeader("Vary", "Accept") : response;
	}

}
