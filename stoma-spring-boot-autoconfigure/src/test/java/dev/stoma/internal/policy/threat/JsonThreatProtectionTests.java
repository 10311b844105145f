package dev.stoma.internal.policy.threat;

import java.util.List;
import java.util.Map;

import dev.stoma.policy.traffic.JsonThreatProtection;
import dev.stoma.testing.Bytes;
import dev.stoma.testing.TrafficFixture;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

class JsonThreatProtectionTests extends TrafficFixture {

	@Test
	void limitsAreInclusive() {
		start(yaml("{type: json-threat-protection, max-depth: 2, max-keys: 2, max-array-size: 3, "
				+ "max-string-length: 4}"));
		for (String json : List.of("", "1", "[[]]", "{ \"a\" : 1.10,\r\n\"abcd\":[1,2,3]}", "[{},{},{}]",
				"[{\"a\":1},{\"a\":1}]", Bytes.encoded("\"😀😀😀😀\"", "UTF-8"), "9".repeat(1000))) {
			passed(post(json, JSON));
			assertThat(this.upstream.last().text()).isEqualTo(json);
		}
		for (String json : List.of("[[[]]]", "[[[ rubbish", "{\"a\":1,\"b\":2,\"c\":3}", "[1,2,3,[]]", "\"abcde\"",
				"{\"abcde\":1}", "{\"a\":1,\"\\u0061\":2}", "9".repeat(1001))) {
			refused(post(json, JSON), 400, "json_threat");
		}
	}

	@Test
	void badJsonIsRefused() {
		start(java(JsonThreatProtection.create()));
		for (String json : List.of(" ", "{", "[1,]", "{} {}", "1 x", "]", "\"\\x\"", "\"open", "\"\351\"",
				"\"\300\256\"", "{'a':1}", Bytes.encoded("{}", "UTF-16LE"))) {
			refused(post(json, JSON), 400, "invalid_json");
		}
		assertThat(this.upstream.seen()).isEmpty();
	}

	@Test
	void bodiesAreReadAsTheyWereSaved() {
		start(java(JsonThreatProtection.create().maxDepth(1)));
		Map.of("UTF-8", "", "UTF-16LE", "", "UTF-16BE", "; charset=utf-16").forEach((charset, parameter) -> {
			passed(post(Bytes.encoded("\uFEFF[\"é\"]", charset), JSON + parameter));
			refused(post(Bytes.encoded("\uFEFF[[]]", charset), JSON + parameter), 400, "json_threat");
		});
		passed(post("[\"\351\"]", JSON + ";charset=ISO-8859-1"));
		refused(post("[]", JSON + ";charset=Shift_JIS"), 415, "unsupported_media_type");
		refused(post("[]", JSON + ";charset=none"), 415, "unsupported_media_type");
	}

	@Test
	void noSpellingOfTheTypeAvoidsTheCheck() {
		start(java(JsonThreatProtection.create().maxDepth(1)));
		for (String type : List.of("Application/JSON", "application/ld+json;v=1", "text/html, application/json",
				"application/json x", "application/json,")) {
			refused(post("[[]]", "Content-Type: " + type), 400, "json_threat");
		}
		refused(post("[[]]", "Content-Type: text/plain", JSON), 415, "unsupported_media_type");
		refused(post(Bytes.gzip("[]"), JSON, "Content-Encoding: gzip"), 415, "unsupported_encoding");
		passed(post("[[]]", "Content-Type: text/plain"));
		passed(post("[[]]"));
		start(java(JsonThreatProtection.create().maxDepth(1).contentTypes("*/*")));
		refused(post("[[]]"), 400, "json_threat");
	}

	@Test
	void realBytesAreCountedAndGuardsShareThem() {
		start(yaml("{type: json-threat-protection, max-body-size: 5B}",
				"{type: regex-threat-protection, patterns: [{regex: '7', targets: body}]}"));
		refused(postChunks(JSON, "[1,", "22]"), 413, "body_too_large");
		refused(postChunks(JSON, "[1,", "7]"), 400, "threat_detected");
		assertThat(this.upstream.seen()).isEmpty();
		passed(postChunks(JSON, "[1,", "2]"));
		assertThat(this.upstream.last().text()).isEqualTo("[1,2]");
	}

}
