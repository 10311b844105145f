package dev.stoma.internal.upstream;

import java.nio.charset.StandardCharsets;
import java.util.Base64;

import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.policy.cache.CachePolicy;
import dev.stoma.policy.transform.RequestTransform;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.OnTheWire;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static org.assertj.core.api.Assertions.assertThat;

class PublicAddressTests extends OnTheWire {

	private static final String INGRESS = "X-Forwarded-Prefix: /api";

	private void startBehindIngress(Policy... policies) {
		String url = this.upstream.url();
		start(TestGateway.builder()
			.trustedProxies("127.0.0.1")
			.policies(policies)
			.routes(Route.path("/shop/**").to(Upstream.url(url).stripPrefix("/shop")),
					Route.path("/based/**").to(Upstream.url(url + "/v2").stripPrefix("/based")),
					Route.path("/told/**")
						.to(Upstream.url(url).stripPrefix("/told").header("X-Forwarded-Prefix", "/cdn")),
					Route.path("/own/**").to(Upstream.url(url).preserveHost(true))));
	}

	private String redirect(String target, String location, String... headers) {
		this.upstream.answers(302, "", "Location: " + location.replace("PORT", "" + this.upstream.port()));
		return this.gateway.get(target, headers).header("location").replace("" + this.upstream.port(), "PORT");
	}

	@ParameterizedTest
	@CsvSource(delimiter = ' ', textBlock = """
			/shop/x /cart /api/shop/cart
			/shop/x /api/shop/cart /api/shop/cart
			/shop/x /shop/cart /api/shop/cart
			/shop/x /api/shopping /api/shop/api/shopping
			/shop/x http://gateway.test/api/shop?a http://gateway.test/api/shop?a
			/shop/x http://127.0.0.1:PORT/api/shop http://gateway.test/api/shop/api/shop
			/based/x /v2/cart /api/based/cart
			/based/x /other /other
			/told/x /cdn/cart /cdn/cart
			/own/x /own/y /api/own/y
			/own/x /api/own/y /api/own/y
			/own/x ../y ../y
			""")
	void aRedirectHasTheIngressPrefixOnce(String target, String location, String expected) {
		startBehindIngress();
		assertThat(redirect(target, location, INGRESS)).isEqualTo(expected);
	}

	@ParameterizedTest
	@CsvSource(delimiter = ' ', textBlock = """
			https shop.test http://shop.test/own/d/ https://shop.test/own/d/
			https shop.test HTTP://Shop.Test:80/own/d/ https://shop.test/own/d/
			https shop.test http://shop.test:443/own/d/ https://shop.test/own/d/
			https shop.test http://shop.test:PORT/own/d/ https://shop.test/own/d/
			https shop.test:8443 http://shop.test:8443/own/d/ https://shop.test:8443/own/d/
			https [::1] http://[::1]:PORT/own/d/ https://[::1]/own/d/
			https shop.test http://shop.test:81/other http://shop.test:81/other
			https shop.test http://shop.test.example/a http://shop.test.example/a
			https shop.test http://shop.test:1@other.test/ http://shop.test:1@other.test/
			https shop.test //shop.test/own/d/ //shop.test/own/d/
			http shop.test https://shop.test/own/d/ https://shop.test/own/d/
			http shop.test:8080 https://shop.test/own/d/ https://shop.test/own/d/
			""")
	void aRedirectToThePublicHostKeepsHttps(String scheme, String host, String location, String expected) {
		startBehindIngress();
		assertThat(redirect("/own/d", location, "Host: " + host, "X-Forwarded-Proto: " + scheme)).isEqualTo(expected);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			/api/|/api
			/a, /b/|/a/b
			/a b|/a%20b
			/|''
			api|''
			//other.test|''
			/\\other.test|''
			/a/..|''
			/a?b|''
			/a; Domain=other.test|''
			""")
	void aPrefixIsAPlainPath(String sent, String prefix) {
		startBehindIngress();
		assertThat(redirect("/own/x", "/cart", "X-Forwarded-Prefix: " + sent)).isEqualTo(prefix + "/cart");
		assertThat(String.join("|", this.upstream.last().all("x-forwarded-prefix"))).isEqualTo(prefix);
	}

	@Test
	void theCacheKeepsPrefixesApartThoughTheUpstreamIsNotTold() {
		startBehindIngress(RequestTransform.create().removeHeaders("x-forwarded-prefix").priority(1),
				CachePolicy.create());
		this.upstream.answers(301, "", "Location: /cart", "Cache-Control: max-age=60");
		assertThat(this.gateway.get("/shop/x", INGRESS).header("location")).isEqualTo("/api/shop/cart");
		assertThat(this.gateway.get("/shop/x").header("location")).isEqualTo("/shop/cart");
	}

	@Test
	void aWritePurgesThePublicLocation() {
		startBehindIngress(CachePolicy.create());
		this.upstream.answers(200, "old", "Cache-Control: max-age=60");
		this.gateway.get("/shop/7", INGRESS);
		this.upstream.answers(201, "", "Location: /7");
		assertThat(this.gateway.get("/shop/7", INGRESS).text()).isEqualTo("old");
		this.gateway.request("POST", "/shop/new", "", INGRESS);
		this.upstream.answers(200, "new");
		assertThat(this.gateway.get("/shop/7", INGRESS).text()).isEqualTo("new");
	}

	@ParameterizedTest
	@CsvSource({ "/api/shop/x, 200", "/shop/x, 200", "/other/shop/x, 401" })
	void aSignatureMayCoverThePublicPath(String signedPath, int status) throws Exception {
		String secret = "0123456789abcdef0123456789abcdef";
		start(TestGateway.builder().trustedProxies("127.0.0.1").yaml("""
				stoma.routes.shop:
				  path: /shop/**
				  upstream: %s
				  policies:
				    - type: verify-http-signature
				      keys: [{key-id: k, algorithm: hmac-sha256, secret: %s}]
				      required-components: ["@path"]
				""".formatted(this.upstream.url(), secret)));
		String input = "(\"@path\");created=" + this.gateway.kit().clock().instant().getEpochSecond() + ";keyid=\"k\"";
		Mac mac = Mac.getInstance("HmacSHA256");
		mac.init(new SecretKeySpec(secret.getBytes(StandardCharsets.UTF_8), "HmacSHA256"));
		String signature = Base64.getEncoder()
			.encodeToString(mac.doFinal(("\"@path\": " + signedPath + "\n\"@signature-params\": " + input)
				.getBytes(StandardCharsets.UTF_8)));
		assertThat(
				this.gateway.get("/shop/x", INGRESS, "Signature-Input: s=" + input, "Signature: s=:" + signature + ":")
					.status())
			.isEqualTo(status);
	}

}
