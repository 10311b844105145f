package dev.stoma.internal.policy.secureheaders;

import dev.stoma.policy.transform.SecureHeaders;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.TrafficFixture;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class SecureHeadersTests extends TrafficFixture {

	@Test
	void defaultsReachRefusalsTooAndHstsNeedsHttps() {
		start(yaml("secure-headers", "{type: ip-filter, deny: [10.0.0.1]}").property("stoma.trusted-proxies",
				"127.0.0.1"));
		RawMessage plain = get("/");
		assertThat(plain.header("x-frame-options")).isEqualTo("DENY");
		assertThat(plain.header("content-security-policy")).startsWith("default-src 'self'");
		assertThat(plain.names()).doesNotContain("strict-transport-security");
		RawMessage refusal = get("/", "X-Forwarded-Proto: https", "X-Forwarded-For: 10.0.0.1");
		assertThat(refusal.status()).isEqualTo(403);
		assertThat(refusal.header("strict-transport-security")).isEqualTo("max-age=31536000");
		assertThat(refusal.header("x-content-type-options")).isEqualTo("nosniff");
	}

	@Test
	void theUpstreamsOwnStayEvenThroughA304() {
		start(java(SecureHeaders.create()
			.header("x-frame-options", "SAMEORIGIN")
			.header("Permissions-Policy", "camera=(),\n usb=()\n")
			.omit("referrer-policy")));
		this.upstream.answers(200, "ok", "Content-Security-Policy: own");
		RawMessage response = get("/");
		assertThat(response.all("content-security-policy")).containsExactly("own");
		assertThat(response.all("x-frame-options")).containsExactly("SAMEORIGIN");
		assertThat(response.header("permissions-policy")).isEqualTo("camera=(), usb=()");
		assertThat(response.names()).doesNotContain("referrer-policy");
		this.upstream.answers(304, null);
		assertThat(get("/").names()).doesNotContain("content-security-policy");
	}

	@Test
	void replaceOverrulesTheUpstream() {
		start(java(SecureHeaders.create().replace(true)));
		this.upstream.answers(200, "ok", "X-Frame-Options: a", "X-Frame-Options: b");
		assertThat(get("/").all("x-frame-options")).containsExactly("DENY");
	}

	@Test
	void slipsAreReported() {
		faults("{type: secure-headers, headers: {Connection: close, X-A: ' ', X-Frame-Options: DENY}, omit: [x-frame-options]}",
				"decides 'Connection'", "Give a value", "also under");
		assertThatThrownBy(() -> yaml("{type: secure-headers, omit: [Server], headers: {X-A: '#{path}'}}")
			.property("stoma.edition", "2")
			.build()).hasMessageContainingAll("not among the defaults", "as it is written");
	}

}
