package dev.stoma.internal.policy.sslenforce;

import dev.stoma.policy.traffic.SslEnforce;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.TrafficFixture;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

class SslEnforceTests extends TrafficFixture {

	@Test
	void redirectsKeepMethodPathAndQuery() {
		start(yaml("ssl-enforce"));
		RawMessage moved = get("/a%2Fb?q=%20+", "Host: shop.test:8080", "X-Forwarded-Proto: https");
		assertThat(moved.status()).isEqualTo(301);
		assertThat(moved.header("location")).isEqualTo("https://shop.test/a%2Fb?q=%20+");
		assertThat(moved.header("strict-transport-security")).isNull();
		assertThat(get("/", "Host: [::1]:80").header("location")).isEqualTo("https://[::1]/");
		assertThat(post("x").status()).isEqualTo(308);
		assertThat(this.upstream.seen()).isEmpty();
	}

	@Test
	void theTargetCanBeFixedOrTheRequestRefused() {
		start(java(SslEnforce.create().httpsHost("secure.test").httpsPort(8443)));
		assertThat(get("/a").header("location")).isEqualTo("https://secure.test:8443/a");
		start(java(SslEnforce.create().redirect(false)));
		refused(get("/a"), 403, "ssl_required");
	}

	@Test
	void httpsGetsHstsOnErrorsToo() {
		start(yaml("{type: ssl-enforce, include-sub-domains: true, preload: true}").trustedProxies("127.0.0.1"));
		this.upstream.answers(200, "", "Strict-Transport-Security: max-age=1");
		String hsts = "max-age=31536000; includeSubDomains; preload";
		assertThat(get("/", "X-Forwarded-Proto: https").all("strict-transport-security")).containsExactly(hsts);
		this.upstream.close();
		RawMessage failed = get("/", "X-Forwarded-Proto: https");
		assertThat(failed.status()).isEqualTo(502);
		assertThat(failed.header("strict-transport-security")).isEqualTo(hsts);
	}

	@Test
	void mistakesFailStartUp() {
		faults("{type: ssl-enforce, preload: true, https-host: 'https://a', https-port: 0}", "include-sub-domains",
				"a host alone", "65535");
	}

}
