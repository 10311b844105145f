package dev.stoma.internal.policy.jsonstream;

import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

import dev.stoma.policy.transform.JsonStream;
import dev.stoma.testing.Bytes;
import dev.stoma.testing.OnTheWire;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.Test;

import org.springframework.util.unit.DataSize;

import static org.assertj.core.api.Assertions.assertThat;

class JsonStreamTests extends OnTheWire {

	@Test
	void keepsRenamesSetsRemovesAndMaps() {
		start(JsonStream.create()
			.array("/items")
			.keep("item.id > 1")
			.rename("name", "title")
			.set("label", "#{item.title}-#{item.secret}")
			.remove("secret")
			.mapper((item) -> ((Map<?, ?>) item).get("id").equals(3) ? null : item));
		this.upstream.answers(200, Bytes.gzip("""
				{"n":1.10,"items":[{"id":1},{"id":2,"name":"a","secret":7},{"id":3}],"next":null}"""), JSON,
				"Content-Encoding: gzip");
		RawMessage response = get("Range: bytes=0-9");
		assertThat(response.text())
			.isEqualTo("{\"n\":1.10,\"items\":[{\"id\":2,\"title\":\"a\",\"label\":\"a-7\"}],\"next\":null}");
		assertThat(response.names()).doesNotContain("content-length", "content-encoding");
		assertThat(this.upstream.last().header("range")).isNull();
	}

	@Test
	void otherElementsAndErrorResponsesPass() {
		start(JsonStream.create().set("was", "#{item}"));
		this.upstream.answers(200, "[1,null,{\"a\":1}]", JSON, "ETag: \"1\"");
		assertThat(get().text()).isEqualTo("[1,null,{\"a\":1,\"was\":{\"a\":1}}]");
		assertThat(get().header("etag")).isEqualTo("W/\"1\"");
		this.upstream.answers(404, "[ {} ]", JSON);
		assertThat(get().text()).isEqualTo("[ {} ]");
		this.upstream.answers(200, null, JSON, "Content-Length: 9");
		assertThat(this.gateway.request("HEAD", "/x", null).names()).doesNotContain("content-length");
	}

	@Test
	void eachLineGoesOutAsItComesAndALeavingClientEndsTheCall() throws Exception {
		start(JsonStream.create().remove("b"));
		CompletableFuture<Boolean> closed = new CompletableFuture<>();
		this.upstream.script((connection, request) -> closed
			.complete(connection.reply(200, null, "Content-Type: application/x-ndjson", "Transfer-Encoding: chunked")
				.chunk("{\"a\":1,\"b\":2}\n{\"a\"")
				.awaitClose()));
		try (RawConnection client = this.gateway.connect()) {
			client.head("GET", "/x").readHead();
			assertThat(client.readChunk()).isEqualTo("{\"a\":1}\n");
		}
		assertThat(closed.get(10, TimeUnit.SECONDS)).isTrue();
	}

	@Test
	void aBrokenBodyNeverLooksComplete() {
		start(JsonStream.create().keep("item.a.b != null").maxElementSize(DataSize.ofBytes(20)));
		for (String body : List.of("[{\"a\":{\"b\":1}},", "[{\"a\":{\"b\":\"" + "x".repeat(20) + "\"}}]", "[{}]")) {
			this.upstream.answers(200, body, JSON);
			assertThat(get().complete).isFalse();
		}
	}

	@Test
	void faults() {
		assertFaults(JsonStream.create().array("data.items").maxElementSize(DataSize.ofBytes(0)), "JSON Pointer",
				"max-element-size");
	}

}
