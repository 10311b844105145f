package dev.stoma.internal.upstream;

import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.policy.transform.ResponseTransform;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.OnTheWire;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class CookieRewriteTests extends OnTheWire {

	@BeforeEach
	void routes() {
		String url = this.upstream.url();
		start(TestGateway.builder()
			.trustedProxies("127.0.0.1")
			.routes(Route.path("/shop/**").to(Upstream.url(url).stripPrefix("/shop").rewriteCookies(true)),
					Route.path("/based/**")
						.to(Upstream.url(url + "/app/v2").stripPrefix("/based").rewriteCookies(true)),
					Route.path("/same/**").to(Upstream.url(url).rewriteCookies(true)),
					Route.path("/off/**").to(Upstream.url(url).stripPrefix("/off"))));
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|',
			textBlock = """
					/shop|a=1; Path=/|a=1; Path=/shop
					/shop|a=1;path=/cart/;Secure|a=1;path=/shop/cart/;Secure
					/shop|a=1; Path=/shop/cart|a=1; Path=/shop/cart
					/shop|Path=/; Path=cart; Expires=Wed, 21 Oct 2037 07:28:00 GMT|Path=/; Path=cart; Expires=Wed, 21 Oct 2037 07:28:00 GMT
					/shop|__Host-a=1; Path=/; Secure|__Host-a=1; Path=/; Secure
					/shop|a=1; Domain=shop.internal; HttpOnly|a=1; HttpOnly
					/shop|a=1; Domain=.Gateway.test|a=1; Domain=.Gateway.test
					/shop|a=1; Domain=way.test|a=1
					/based|a=1; Path=/app/v2/cart|a=1; Path=/based/cart
					/based|a=1; Path=/app|a=1; Path=/based
					/based|a=1; Path=/|a=1; Path=/based
					/based|a=1; Path=/ap|a=1; Path=/ap
					/same|a=1; Path=/|a=1; Path=/
					/off|a=1; Path=/; Domain=shop.internal|a=1; Path=/; Domain=shop.internal
					""")
	void pathAndDomainBecomePublic(String route, String sent, String expected) {
		this.upstream.answers(200, "", "Set-Cookie: " + sent);
		assertThat(this.gateway.get(route + "/x", "Host: www.gateway.test").all("set-cookie"))
			.containsExactly(expected);
	}

	@Test
	void everyCookieGetsTheIngressPrefix() {
		this.upstream.answers(200, "", "Set-Cookie: a=1; Path=/", "Set-Cookie: b=2; Path=/api/shop", "Set-Cookie: c=3");
		assertThat(this.gateway.get("/shop/x", "X-Forwarded-Prefix: /api").all("set-cookie"))
			.containsExactly("a=1; Path=/api/shop", "b=2; Path=/api/shop", "c=3");
	}

	@Test
	void aTemplateThatWouldLoseCookiesIsReported() {
		assertThatThrownBy(() -> TestGateway.builder()
			.yaml("stoma.edition: 2")
			.policies(ResponseTransform.create().setHeader("Set-Cookie", "#{responseHeader('set-cookie')}; Path=/shop"))
			.build()).hasMessageContaining("rewrite-cookies");
	}

}
