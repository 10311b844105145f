package dev.stoma.internal.exchange;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.UnaryOperator;

import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.OnTheWire;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;

/** Targets that are whole URLs (RFC 9112, section 3.2.2). */
class AbsoluteTargetTests extends OnTheWire {

	private final List<String> seenByFilter = new CopyOnWriteArrayList<>();

	@BeforeEach
	void routes() {
		Upstream target = Upstream.url(this.upstream.url()).preserveHost(true);
		this.gateway = new LiveGateway(TestGateway.builder()
			.routes(Route.path("/named").hosts("a.test").to(target), Route.path("/open").to(target),
					Route.path("/").to(target))
			.build(), UnaryOperator.identity(), (webFlux) -> webFlux.filter((exchange, chain) -> {
				this.seenByFilter.add(exchange.getRequest().getURI().getHost());
				return chain.filter(exchange);
			}));
	}

	@Test
	void itsHostDecidesForFiltersRoutesAndTheUpstream() {
		assertThat(this.gateway.get("https://a.test:81/named?q=|", "Host: b.test").status()).isEqualTo(200);
		assertThat(this.seenByFilter).containsExactly("a.test");
		RawMessage sent = this.upstream.last();
		assertThat(List.of(sent.target(), sent.header("host"), sent.header("x-forwarded-host"),
				sent.header("x-forwarded-proto")))
			.containsExactly("/named?q=%7C", "a.test:81", "a.test:81", "http");
		assertThat(this.gateway.get("http://b.test/named", "Host: a.test").status()).isEqualTo(404);
	}

	@ParameterizedTest
	@CsvSource({ "http://a.test, /", "http://a.test?q=/, /?q=/", "/open?u=http://b.test/, /open?u=http://b.test/" })
	void thePathIsWhatFollowsTheHost(String target, String path) {
		this.gateway.get(target, "Host: a.test");
		assertThat(this.upstream.last().target() + " " + this.upstream.last().header("host"))
			.isEqualTo(path + " a.test");
	}

	@ParameterizedTest
	@ValueSource(strings = { "http://ann@a.test/open", "http:///open", "http://a.test:x/open" })
	void anythingButAHostIsRefused(String target) {
		assertThat(this.gateway.get(target).status()).isEqualTo(400);
		assertThat(this.upstream.seen()).isEmpty();
	}

	@Test
	void aRepeatedHostIsStillRefused() {
		assertThat(this.gateway.get("http://a.test/open", "Host: a.test", "Host: b.test").status()).isEqualTo(400);
	}

}
