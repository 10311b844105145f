package dev.stoma.internal.policy.assign;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;

import dev.stoma.policy.transform.AssignContent;
import dev.stoma.policy.transform.JsonStream;
import dev.stoma.testing.Bytes;
import dev.stoma.testing.OnTheWire;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

import org.springframework.util.unit.DataSize;

import static org.assertj.core.api.Assertions.assertThat;

class AssignContentTests extends OnTheWire {

	private static final Map<String, Object> FIELD = Map.of("a", 1);

	@Test
	void setsTypedFieldsAndTheBeanWins() {
		start(AssignContent.create()
			.request(new TreeMap<>(Map.of("a", "x", "b", List.of("#{query('q')}", "#{1 + 1}"))))
			.request((exchange) -> Mono.just(Map.of("a", "#{bean}"))));
		this.gateway.request("POST", "/x?q=%22%7D", Bytes.gzip("{\"a\":0,\"n\":1.10}"),
				"Content-Type: Application/Merge-Patch+JSON", "Content-Encoding: gzip");
		assertThat(this.upstream.last().text()).isEqualTo("{\"a\":\"#{bean}\",\"n\":1.10,\"b\":[\"\\\"}\",2]}");
		assertThat(this.upstream.last().header("content-type")).isEqualTo("Application/Merge-Patch+JSON");
		assertThat(this.upstream.last().header("content-encoding")).isNull();
	}

	@Test
	void anEmptyBodyIsAnEmptyObjectUnlessTheMethodNeedsNone() {
		start(AssignContent.create().request(FIELD));
		try (RawConnection client = this.gateway.connect()) {
			client.request("POST", "/x", "");
			client.head("PUT", "/x", "Transfer-Encoding: chunked").chunk("").response("PUT");
			client.request("DELETE", "/x", null, JSON);
		}
		assertThat(this.upstream.seen()).extracting(RawMessage::text).containsExactly("{\"a\":1}", "{\"a\":1}", "");
		assertThat(this.upstream.seen().get(0).header("content-type")).isEqualTo("application/json");
	}

	@Test
	void refusesWhatItCannotEdit() {
		start(AssignContent.create().request(FIELD).maxBodySize(DataSize.ofBytes(20)));
		for (String body : List.of("[]", "null", "{", "{}x", "{\"b\":1,\"b\":2}")) {
			assertRefused(post(body, JSON), 400, "invalid_json");
		}
		assertRefused(post("{}"), 415, "unsupported_media_type", "application/json");
		assertRefused(post("{}", "Content-Type: text/plain; x=application/json"), 415, "unsupported_media_type");
		assertRefused(post("{}", JSON, "Content-Type: text/xml"), 415, "unsupported_media_type", "repeated");
		assertRefused(post("{}" + " ".repeat(19), JSON), 413, "body_too_large");
		assertThat(this.upstream.seen()).isEmpty();
	}

	@Test
	void otherTypesMayPassAndAListedOneIsKept() {
		start(AssignContent.create().request(FIELD).contentTypes("text/json").allowOtherTypes(true));
		post("{ }", JSON);
		post("{ }", "Content-Type: text/json");
		assertThat(this.upstream.seen()).extracting(RawMessage::text).containsExactly("{ }", "{\"a\":1}");
		assertThat(this.upstream.last().header("content-type")).isEqualTo("text/json;charset=UTF-8");
	}

	@Test
	void aFixedEditWeakensTheTagAndAComputedOneDropsIt() {
		this.upstream.answers(200, Bytes.gzip("{}"), JSON, "Content-Encoding: gzip", "ETag: \"1\"", "Last-Modified: x");
		start(AssignContent.create().response(FIELD));
		RawMessage fixed = get("Range: bytes=0-1", "Accept-Encoding: br, GZIP;q=0.5, zstd");
		assertThat(fixed.text()).isEqualTo("{\"a\":1}");
		assertThat(fixed.header("etag")).isEqualTo("W/\"1\"");
		assertThat(fixed.names()).contains("last-modified").doesNotContain("content-encoding");
		assertThat(this.upstream.last().header("range")).isNull();
		assertThat(this.upstream.last().header("accept-encoding")).isEqualTo("gzip;q=0.5");
		start(AssignContent.create().response(Map.of("s", "#{status}")));
		RawMessage computed = get("Accept-Encoding: br");
		assertThat(computed.text()).isEqualTo("{\"s\":200}");
		assertThat(computed.names()).doesNotContain("etag", "last-modified");
		assertThat(this.upstream.last().header("accept-encoding")).isEqualTo("identity");
	}

	@Test
	void leavesErrorsAndOtherShapesAlone() {
		start(AssignContent.create().response(FIELD));
		Map.of("{ }", 404, "[ 1 ]", 200, "null", 200, "", 200).forEach((body, status) -> {
			this.upstream.answers(status, body, JSON, "ETag: \"1\"");
			RawMessage response = get();
			assertThat(response.text()).isEqualTo(body);
			assertThat(response.header("etag")).isEqualTo("\"1\"");
		});
		this.upstream.answers(200, Bytes.gzip(""), JSON, "Content-Encoding: gzip");
		assertThat(get().text()).isEqualTo(Bytes.gzip(""));
		this.upstream.answers(200, null, JSON, "Content-Length: 2", "ETag: \"1\"");
		assertThat(this.gateway.request("HEAD", "/x", null).names()).contains("etag").doesNotContain("content-length");
	}

	@Test
	void anUnreadableResponseIs502() {
		start(AssignContent.create().response(FIELD).maxBodySize(DataSize.ofBytes(20)));
		for (String body : List.of("{", "{}" + " ".repeat(19))) {
			this.upstream.answers(200, body, JSON);
			assertRefused(get(), 502, "upstream_error");
		}
		this.upstream.answers(200, "{}", JSON, "Content-Encoding: br");
		assertRefused(get(), 502, "upstream_error");
	}

	@Test
	void eventStreamsAndDownloadsAreNotHeldBack() {
		start(AssignContent.create().response(FIELD), JsonStream.create().remove("b"));
		for (String type : List.of("text/event-stream", "application/zip", "application/stream+json")) {
			this.upstream.script((connection, request) -> connection
				.reply(200, null, "Content-Type: " + type, "Transfer-Encoding: chunked")
				.chunk("{}\n")
				.awaitClose());
			try (RawConnection client = this.gateway.connect()) {
				assertThat(client.head("GET", "/x").readHead().header("content-type")).isEqualTo(type);
				assertThat(client.readChunk()).isEqualTo("{}\n");
			}
		}
	}

}
