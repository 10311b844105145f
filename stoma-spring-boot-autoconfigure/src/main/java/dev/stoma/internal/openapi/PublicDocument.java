package dev.stoma.internal.openapi;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.support.body.Json;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.message.MessageParts;
import reactor.core.publisher.Flux;

/**
 * A document as the gateway's clients should see it, in JSON. Only its server differs
 * from one request to the next.
 */
public final class PublicDocument {

	private final String version;

	private final String title;

	/** All that follows the server, in pieces that can be sent one by one. */
	private final List<byte[]> rest = new ArrayList<>();

	public PublicDocument(ServedApi served) {
		JsonNode root = served.api().document().root().json();
		// Unquoted, 3.0 is a number, and tools want all three digits.
		this.version = root.path("openapi").asText().replaceFirst("^3\\.\\d$", "$0.0");
		ObjectNode copy = new PublicCopy(served).make();
		this.title = copy.path("info").path("title").asText(served.id());
		if (copy.path("info").path("version").isNumber()) {
			copy.withObjectProperty("info").put("version", copy.path("info").path("version").asText());
		}
		byte[] json = Json.bytes(copy);
		json[0] = ',';
		for (int start = 0; start < json.length; start += Payload.PIECE) {
			this.rest.add(Arrays.copyOfRange(json, start, Math.min(json.length, start + Payload.PIECE)));
		}
	}

	public String title() {
		return this.title;
	}

	/**
	 * The pieces are shared by all responses, so a large document is not copied for each.
	 */
	public GatewayResponse withServer(String url) {
		byte[] start = ("{\"openapi\":" + Json.text(this.version) + ",\"servers\":"
				+ Json.text(List.of(Map.of("url", url))))
			.getBytes(StandardCharsets.UTF_8);
		long length = start.length + this.rest.stream().mapToLong((piece) -> piece.length).sum();
		GatewayResponse response = GatewayResponse.of(200).header("Content-Type", "application/json");
		MessageParts.of(response)
			.payload(Payload.EMPTY.succeededBy(Flux.fromIterable(this.rest).startWith(start), length));
		return response;
	}

}
