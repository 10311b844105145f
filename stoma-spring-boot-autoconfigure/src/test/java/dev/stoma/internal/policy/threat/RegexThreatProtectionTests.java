package dev.stoma.internal.policy.threat;

import java.util.List;

import dev.stoma.policy.traffic.RegexThreatProtection;
import dev.stoma.policy.traffic.RegexThreatProtection.OnOversize;
import dev.stoma.policy.traffic.RegexThreatProtection.Target;
import dev.stoma.testing.Bytes;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.TrafficFixture;
import org.junit.jupiter.api.Test;

import org.springframework.util.unit.DataSize;

import static org.assertj.core.api.Assertions.assertThat;

class RegexThreatProtectionTests extends TrafficFixture {

	private static final String FORM = "Content-Type: application/x-www-form-urlencoded";

	private static final String TEXT = "Content-Type: text/plain";

	private static void detected(RawMessage response) {
		refused(response, 400, "threat_detected");
	}

	@Test
	void encodingHidesNothingInTheHead() {
		start(yaml("{type: regex-threat-protection, patterns: [{regex: 'union select|^/a/b$|café'}]}"));
		for (String target : List.of("/UNION%20select", "/union%2520select", "/?q=union+select", "/?union%2Bselect",
				"/?q=%2575nion%20select", "/a;x//b", "/?q=caf%C3%A9", "/?q=caf%E9")) {
			detected(get(target));
		}
		detected(get("/", "X-A: fine", "X-A: union select"));
		detected(get("/", "Cookie: a=union%20select"));
		passed(get("/union+select?q=100%25", "X-A: 100%"));
	}

	@Test
	void encodingHidesNothingInTheBody() {
		start(java(RegexThreatProtection.create().pattern("union select", Target.BODY).pattern("^root$", Target.BODY)));
		for (String json : List.of("[\"\\u0075nion select\"]", "{\"r\\u006fot\":1}", "[\"\\\"\",\"root\"]",
				"{bad, '\\u0075nion select'}", Bytes.encoded("[\"root\"]", "UTF-16LE"),
				Bytes.encoded("\uFEFF[\"root\"]", "UTF-32BE"))) {
			detected(post(json, JSON));
			detected(post(json, TEXT));
		}
		detected(post("a=union+%2573elect", FORM));
		detected(post("a=%00r%00o%00o%00t", FORM + ";charset=UTF-16BE"));
		detected(post("union select", TEXT + ";charset=UTF-16BE"));
		detected(postChunks(TEXT, "union s", "elect"));
		refused(post(Bytes.gzip("root"), TEXT, "Content-Encoding: gzip"), 415, "unsupported_encoding");
		assertThat(this.upstream.seen()).isEmpty();
		passed(post("union select", "Content-Type: image/png"));
		passed(post("a=%20+b", FORM));
		assertThat(this.upstream.last().text()).isEqualTo("a=%20+b");
	}

	@Test
	void brokenEscapesAreRefusedOnlyWhereScanned() {
		start(java(RegexThreatProtection.create().pattern("evil", Target.QUERY, Target.BODY)));
		try (RawConnection client = this.gateway.connect()) {
			refused(client.request("GET", "/?q=%zz", null), 400, "invalid_request");
			passed(client.request("GET", "/?q=%25zz", null));
		}
		refused(post("a=100%", FORM), 400, "invalid_request");
		passed(get("/evil%zz?q=%25"));
		start(java(RegexThreatProtection.create().pattern("evil", Target.PATH)));
		refused(get("/%u0065vil"), 400, "invalid_request");
		passed(get("/%25?q=%"));
	}

	@Test
	void theFirstPatternInTheListSpeaks() {
		start(java(RegexThreatProtection.create()
			.pattern("one", "First", Target.BODY)
			.pattern("x", "Second", Target.PATH)));
		assertThat(post("one", TEXT).text()).contains("First");
		assertThat(post("two", TEXT).text()).contains("Second");
	}

	@Test
	void paddingIsRefusedUnlessAPrefixWillDo() {
		RegexThreatProtection policy = RegexThreatProtection.create().pattern("evil").maxBodySize(DataSize.ofBytes(8));
		start(java(policy));
		refused(postChunks(TEXT, "12345678", "evil"), 413, "body_too_large");
		start(java(policy.onOversize(OnOversize.SCAN_PREFIX)));
		detected(post("evil 123456789", TEXT));
		passed(postChunks(FORM, "a=1234%2", "0evil"));
		assertThat(this.upstream.last().text()).isEqualTo("a=1234%20evil");
	}

	@Test
	void flagsApplyAndNothingBacktracks() {
		start(yaml("{type: regex-threat-protection, flags: '', patterns: [{regex: '^(a+)+$', targets: [body]}]}"));
		passed(post("a".repeat(20_000) + "!", TEXT));
		passed(post("A", TEXT));
		start(java(RegexThreatProtection.create().pattern("^a.b$").flags("ms")));
		detected(post("x\na\nb\ny", TEXT));
	}

	@Test
	void mistakesFailStartUp() {
		faults("{type: regex-threat-protection, flags: g, patterns: [{regex: '(?=a)'}, {targets: [path]}]}", "RE2",
				"i, m and s", "patterns[1].regex");
	}

}
