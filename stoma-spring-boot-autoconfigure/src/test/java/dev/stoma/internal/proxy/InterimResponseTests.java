package dev.stoma.internal.proxy;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;

import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.policy.cache.CachePolicy;
import dev.stoma.policy.transform.ResponseTransform;
import dev.stoma.spi.Redactor;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.Http2Peer;
import dev.stoma.testing.OnTheWire;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

class InterimResponseTests extends OnTheWire {

	private static final String LINK = "Link: </a.css>; rel=preload";

	@BeforeEach
	void hints() {
		this.upstream.script((connection, request) -> connection.reply(102, null)
			.reply(103, null, LINK, "Link: </b.js>", "Referrer-Policy: no-referrer", "X-Internal: 1", "Set-Cookie: a=1")
			.send("HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\n" + (request.method().equals("HEAD") ? "" : "ok")));
	}

	/** Every response to one request, the final one last. */
	private static List<RawMessage> responses(RawConnection client, String method) {
		List<RawMessage> all = new ArrayList<>();
		do {
			all.add(client.response(method));
		}
		while (all.get(all.size() - 1).status() < 200);
		return all;
	}

	private List<RawMessage> ask() {
		try (RawConnection client = this.gateway.connect()) {
			return responses(client.head("GET", "/x", "Connection: close"), "GET");
		}
	}

	@Test
	void theyPassWithTheHeadersThatBrowsersRead() {
		start();
		List<RawMessage> all = ask();
		assertThat(all).map(RawMessage::status).containsExactly(102, 103, 200);
		assertThat(all.get(1).all("link")).containsExactly("</a.css>; rel=preload", "</b.js>");
		assertThat(all.get(1).names()).containsOnly("link", "referrer-policy");
		assertThat(all.get(2).text()).isEqualTo("ok");
	}

	@Test
	void aHintDoesNotWaitForTheResponse() {
		this.upstream.script((connection, request) -> connection.reply(103, null, LINK));
		start();
		assertThat(get().status()).isEqualTo(103);
	}

	@Test
	void pipelinedRequestsKeepTheirBodies() {
		start();
		try (RawConnection client = this.gateway.connect()) {
			client.send(
					"GET /x HTTP/1.1\r\nHost: a\r\n\r\nHEAD /x HTTP/1.1\r\nHost: a\r\n\r\nGET /x HTTP/1.1\r\nHost: a\r\n\r\n");
			assertThat(responses(client, "GET")).map(RawMessage::text).containsExactly("", "", "ok");
			assertThat(responses(client, "HEAD")).map(RawMessage::status).containsExactly(102, 103, 200);
			assertThat(responses(client, "GET")).map(RawMessage::text).containsExactly("", "", "ok");
		}
	}

	@Test
	void anHttp2ClientGetsThem() {
		start();
		try (Http2Peer peer = new Http2Peer()) {
			Http2Peer.Stream stream = peer.request(this.gateway.port(), "GET", true);
			assertThat(stream.nextHeaders().status()).hasToString("102");
			assertThat(stream.nextHeaders().getAll("link")).hasSize(2);
			assertThat(stream.nextHeaders().status()).hasToString("200");
			assertThat(stream.body()).isEqualTo("ok");
		}
	}

	@Test
	void aClientThatHasHalfClosedGetsThemWhole() {
		Semaphore probed = new Semaphore(0);
		this.upstream.script((connection, request) -> {
			probed.acquire();
			connection.reply(103, null, LINK).reply(200, "ok");
		});
		start();
		try (RawConnection client = this.gateway.connect()) {
			client.head("GET", "/x").halfClose();
			assertThat(client.read(1)).isEqualTo("H");
			probed.release();
			assertThat(client.readHead().start).isEqualTo("TTP/1.1 103 Early Hints");
			assertThat(client.response("GET").text()).isEqualTo("ok");
		}
	}

	@Test
	void anHttp10ClientGetsNone() {
		start();
		try (RawConnection client = this.gateway.connect()) {
			assertThat(client.send("GET /x HTTP/1.0\r\n\r\n").response("GET").status()).isEqualTo(200);
		}
	}

	@Test
	void anHttp11ProxyGetsThemOnlyIfTheOptionSaysSo() {
		start();
		assertThat(get("X-Forwarded-For: 203.0.113.9").status()).isEqualTo(200);
		start(TestGateway.builder()
			.routes(Route.path("/**").to(Upstream.url(this.upstream.url()).interimResponses(true))));
		assertThat(get("X-Forwarded-For: 203.0.113.9").status()).isEqualTo(102);
	}

	@Test
	void theOptionTurnsThemOff() {
		start(TestGateway.builder()
			.routes(Route.path("/**").to(Upstream.url(this.upstream.url()).interimResponses(false))));
		assertThat(ask()).hasSize(1);
	}

	@Test
	void whatARouteRemovesStaysRemoved() {
		start(ResponseTransform.create().removeHeaders("Referrer-Policy"));
		assertThat(ask().get(1).names()).containsOnly("link");
		start(ResponseTransform.create().removeHeaders("LINK"));
		assertThat(ask()).map(RawMessage::status).containsExactly(102, 200);
		start((Redactor) (exchange, chain) -> chain.next(exchange));
		assertThat(ask()).map(RawMessage::status).containsExactly(102, 200);
	}

	@Test
	void aShadowsNeverReachTheClient() {
		try (RawServer own = new RawServer().script((connection, request) -> {
			this.gateway.kit().awaitBackground();
			connection.reply(200, "own");
		})) {
			start(TestGateway.builder()
				.yaml("stoma.routes.a: {path: /x, upstream: '%s', policies: [{type: traffic-shadow, target: '%s'}]}"
					.formatted(own.url(), this.upstream.url())));
			assertThat(ask()).map(RawMessage::text).containsExactly("own");
			assertThat(this.upstream.seen()).hasSize(1);
		}
	}

	@Test
	void aCachedResponseComesWithoutThem() {
		start(CachePolicy.create().ttl(Duration.ofMinutes(1)));
		assertThat(ask()).hasSize(3);
		assertThat(ask()).hasSize(1);
	}

}
