package dev.stoma.internal.policy.resourcefilter;

import java.util.List;

import dev.stoma.policy.traffic.ResourceFilter;
import dev.stoma.testing.Bytes;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.TrafficFixture;
import org.junit.jupiter.api.Test;

import org.springframework.util.unit.DataSize;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class ResourceFilterTests extends TrafficFixture {

	private String filtered(String json) {
		this.upstream.answers(200, json.replace('\'', '"'), JSON);
		return get("/").text().replace('"', '\'');
	}

	@Test
	void denyCrossesArraysAndKeepsNumbers() {
		start(yaml("{type: resource-filter, mode: deny, fields: [a.s, '*.t', 'x\\.y', no.such]}"));
		assertThat(filtered("[{'a':[[{'s':1,'n':1.10}],2,{'\\u0073':{},'s':[]}],'b':{'t':1,'s':-0},'x.y':1e999}]"))
			.isEqualTo("[{'a':[[{'n':1.10}],2,{}],'b':{'s':-0}}]");
		assertThat(filtered("{'a':null,'n':12345678901234567890123}"))
			.isEqualTo("{'a':null,'n':12345678901234567890123}");
	}

	@Test
	void allowKeepsOnlyWhatIsListed() {
		start(java(ResourceFilter.allow("id", "user.name", "map.*.a", "map.k.b")));
		assertThat(filtered("{'id':{'x':[1]},'z':1,'user':[{'name':'n','pw':1},'pw'],'map':{'k':{'a':1,'b':2,'c':3},"
				+ "'l':{'a':1,'b':2},'m':3}}"))
			.isEqualTo("{'id':{'x':[1]},'user':[{'name':'n'}],'map':{'k':{'a':1,'b':2},'l':{'a':1}}}");
		for (String same : List.of("", "'text'", "null", "[1,2]")) {
			assertThat(filtered(same)).isEqualTo(same);
		}
	}

	@Test
	void headersDescribeTheFilteredBody() {
		start(java(ResourceFilter.deny("s")));
		this.upstream.answers(404, Bytes.gzip("{\"s\":1,\"a\":\"\351\"}"), JSON + "; charset=ISO-8859-1",
				"Content-Encoding: gzip", "ETag: \"1\"", "Content-Digest: sha-256=:AA==:");
		RawMessage response = get("/", "Range: bytes=0-5", "Accept-Encoding: br");
		assertThat(response.status()).isEqualTo(404);
		assertThat(response.text()).isEqualTo(Bytes.encoded("{\"a\":\"é\"}", "UTF-8"));
		assertThat(response.header("content-type")).isEqualTo("application/json;charset=UTF-8");
		assertThat(response.header("content-length")).isEqualTo("10");
		assertThat(response.header("etag")).isEqualTo("W/\"1\"");
		assertThat(response.names()).doesNotContain("content-encoding", "content-digest");
		assertThat(this.upstream.last().header("range")).isNull();
		assertThat(this.upstream.last().header("accept-encoding")).isEqualTo("identity");
	}

	@Test
	void headAndNotModifiedTellNothingOfTheWholeBody() {
		start(java(ResourceFilter.deny("s")));
		this.upstream.answers(200, null, JSON, "Content-Length: 99", "ETag: \"1\"", "Digest: md5=AA==");
		RawMessage head = this.gateway.request("HEAD", "/", null);
		assertThat(head.names()).doesNotContain("content-length", "digest");
		assertThat(head.header("etag")).isEqualTo("W/\"1\"");
		this.upstream.answers(304, null, "ETag: \"1\"");
		assertThat(get("/", "If-None-Match: W/\"1\"").header("etag")).isEqualTo("W/\"1\"");
	}

	@Test
	void whatCannotBeFilteredIsWithheld() {
		start(java(ResourceFilter.deny("s").maxBodySize(DataSize.ofBytes(100))));
		for (Runnable answer : List.<Runnable>of(() -> this.upstream.answers(200, "{\"s\":1", JSON),
				() -> this.upstream.answers(200, "{} {\"s\":1}", JSON),
				() -> this.upstream.answers(200, "{}", JSON, "Content-Encoding: br"),
				() -> this.upstream.answers(200, Bytes.gzip(" ".repeat(200) + "{}"), JSON, "Content-Encoding: gzip"),
				() -> this.upstream.answers(206, "\"secret\"", JSON),
				() -> this.upstream.answers(206, "--", "Content-Type: multipart/byteranges; boundary=a"))) {
			answer.run();
			refused(get("/"), 502, "filter_failed");
		}
		this.upstream.script((c, request) -> c.reply(200, null, JSON, CHUNKED).chunk("{}").close());
		refused(get("/"), 502, "upstream_error");
		this.upstream.answers(200, "\357\273\277{\"s\":1}", "Content-Type: text/plain", JSON);
		assertThat(get("/").text()).isEqualTo("{}");
	}

	@Test
	void otherTypesStream() {
		start(java(ResourceFilter.deny("s")));
		this.upstream.script(
				(c, request) -> c.reply(200, null, "Content-Type: text/event-stream", CHUNKED).chunk("data: s\n\n"));
		try (RawConnection client = this.gateway.connect()) {
			client.head("GET", "/").readHead();
			assertThat(client.readChunk()).isEqualTo("data: s\n\n");
		}
	}

	@Test
	void jsonLinesAreFilteredIfListed() {
		start(java(ResourceFilter.deny("s").contentTypes("application/x-ndjson")));
		this.upstream.answers(200, "{\"s\":1}\r\n{\"a\":2}", "Content-Type: application/x-ndjson");
		assertThat(get("/").text()).isEqualTo("{}\n{\"a\":2}\n");
	}

	@Test
	void aConditionalFilterMustStandOutsideTheCache() {
		String filter = "{type: resource-filter, mode: deny, fields: s, skip: \"header('x-staff') != null\"";
		assertThatThrownBy(yaml("cache", filter + "}")::build).hasMessageContaining("priority below 40");
		start(yaml("cache", filter + ", priority: 30}"));
		this.upstream.answers(200, "{\"s\":1}", JSON);
		assertThat(get("/", "x-staff: 1").text()).isEqualTo("{\"s\":1}");
		assertThat(get("/", "Range: bytes=5-5").text()).isEqualTo("{}");
		assertThat(this.upstream.seen()).hasSize(1);
	}

	@Test
	void pathsThatWouldMatchNothingFailStartUp() {
		faults("{type: resource-filter, fields: ['a[0].b', '$.a', 'a..b', 'pass*']}", "mode", "'a[0].b'", "'$.a'",
				"'a..b'", "'pass*'");
	}

}
