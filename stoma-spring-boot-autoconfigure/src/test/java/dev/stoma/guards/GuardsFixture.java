package dev.stoma.guards;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import dev.stoma.test.TestGateway;
import dev.stoma.test.TestTokens;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.slf4j.LoggerFactory;
import org.yaml.snakeyaml.Yaml;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Base for tests that put a gateway before two servers, and are written as tables.
 * <p>
 * YAML is given without its {@code stoma} line. In it, {@code $MAIN} and {@code $OTHER}
 * are the servers' URLs, and {@code $JWT} is the type and secret of a {@code jwt-auth}.
 * <p>
 * A request is one line, such as <code>POST /orders + X-Org: A + as {sub: ann}</code>.
 * The method is GET unless given, and {@code as} adds a token with those claims.
 */
abstract class GuardsFixture {

	static final String SECRET = "0123456789abcdef0123456789abcdef";

	final RawServer main = new RawServer().answers(200, "main");

	final RawServer other = new RawServer().answers(200, "other");

	final List<String> warnings = new CopyOnWriteArrayList<>();

	LiveGateway gateway;

	private final Logger logger = (Logger) LoggerFactory.getLogger("dev.stoma");

	private final AppenderBase<ILoggingEvent> appender = new AppenderBase<>() {

		@Override
		protected void append(ILoggingEvent event) {
			if (event.getLevel() == Level.WARN) {
				GuardsFixture.this.warnings.add(event.getFormattedMessage());
			}
		}

	};

	@BeforeEach
	void recordWarnings() {
		this.appender.start();
		this.logger.addAppender(this.appender);
	}

	@AfterEach
	void stopAll() {
		this.logger.detachAppender(this.appender);
		stopGateway();
		this.main.close();
		this.other.close();
	}

	private void stopGateway() {
		if (this.gateway != null) {
			this.gateway.close();
			this.gateway = null;
		}
	}

	/** One route that takes every path through these policies to the main server. */
	static String route(String policies) {
		return "routes: {all: {path: /**, upstream: $MAIN, policies: [" + policies + "]}}\n";
	}

	TestGateway.Builder configured(String yaml) {
		return TestGateway.builder().yaml(document(yaml));
	}

	void start(String yaml) {
		start(configured(yaml));
	}

	void start(TestGateway.Builder builder) {
		stopGateway();
		this.warnings.clear();
		this.gateway = LiveGateway.of(builder);
	}

	void reload(String yaml) {
		this.gateway.kit().reload(document(yaml));
	}

	private String document(String yaml) {
		return "stoma:\n" + yaml.replace("$MAIN_PORT", String.valueOf(this.main.port()))
			.replace("$MAIN", this.main.url())
			.replace("$OTHER", this.other.url())
			.replace("$JWT", "type: jwt-auth, secret: " + SECRET)
			.indent(2);
	}

	RawMessage send(String request) {
		try (RawConnection client = this.gateway.connect()) {
			return send(client, request);
		}
	}

	static RawMessage send(RawConnection client, String request) {
		String[] parts = request.split(" \\+ ", -1);
		String[] start = (parts[0].startsWith("/") ? "GET " + parts[0] : parts[0]).split(" ", 2);
		return client.request(start[0], start[1], null,
				Arrays.stream(parts)
					.skip(1)
					.map((part) -> part.startsWith("as ") ? "Authorization: " + bearer(part.substring(3)) : part)
					.toArray(String[]::new));
	}

	List<Integer> statuses(String... requests) {
		return Arrays.stream(requests).map((request) -> send(request).status()).toList();
	}

	List<String> bodies(String... requests) {
		return Arrays.stream(requests).map((request) -> send(request).text()).toList();
	}

	/** Checks the status, and that the main server got the request only if it is 200. */
	void assertOutcome(String request, int status) {
		int before = this.main.seen().size();
		RawMessage response = send(request);
		assertThat(response.status()).as("%s: %s", request, response.text()).isEqualTo(status);
		assertThat(this.main.seen()).hasSize(before + ((status == 200) ? 1 : 0));
	}

	/** The values of a header, in any spelling, in the server's latest request. */
	static List<String> received(RawServer server, String header) {
		return server.last().headers.stream()
			.filter((line) -> line.getKey().replaceAll("[_.]", "-").equalsIgnoreCase(header))
			.map(Map.Entry::getValue)
			.toList();
	}

	/** A token for ann, unless the claims name someone else. */
	static String bearer(String claims) {
		TestTokens.Token token = TestTokens.hmac(SECRET).subject("ann");
		new Yaml().<Map<String, Object>>load(claims).forEach(token::claim);
		return token.bearer();
	}

}
