package dev.stoma.testing;

import java.time.Clock;
import java.time.Instant;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.test.TestGateway;
import org.jspecify.annotations.Nullable;

import org.springframework.test.web.reactive.server.WebTestClient;

import static org.assertj.core.api.Assertions.assertThat;

/** A cookie jar with the requests that a browser makes. It follows no redirects. */
public final class Browser {

	private final Map<String, Stored> jar = new ConcurrentHashMap<>();

	private final WebTestClient client;

	private final Clock clock;

	public Browser(TestGateway gateway) {
		this(gateway.client(), gateway.clock());
	}

	public Browser(WebTestClient client, Clock clock) {
		this.client = client;
		this.clock = clock;
	}

	/** The same user at another gateway, with the cookies as they are now. */
	public Browser at(TestGateway gateway) {
		Browser other = new Browser(gateway);
		other.jar.putAll(this.jar);
		return other;
	}

	/** Loads a page. */
	public Reply open(String target, String... headers) {
		return send("GET", target, null, with(headers, "Accept: text/html", "Sec-Fetch-Mode: navigate"));
	}

	/** Calls from a script of the gateway's own origin. */
	public Reply fetch(String method, String target, String... headers) {
		return send(method, target, null, with(headers, "Sec-Fetch-Mode: cors", "Sec-Fetch-Site: same-origin"));
	}

	public Reply fetch(String target) {
		return fetch("GET", target);
	}

	public Reply send(String method, String target, @Nullable String body, String... headers) {
		String cookies = cookieHeader();
		Reply reply = Reply.of(this.client, method, target, body,
				cookies.isEmpty() ? headers : with(headers, "Cookie: " + cookies));
		keepCookies(reply);
		return reply;
	}

	public void keepCookies(Reply reply) {
		for (String line : reply.headers().getOrEmpty("Set-Cookie")) {
			String[] pair = line.split(";")[0].split("=", 2);
			Matcher maxAge = Pattern.compile("Max-Age=(\\d+)").matcher(line);
			this.jar.put(pair[0], new Stored(pair[1],
					maxAge.find() ? this.clock.instant().plusSeconds(Long.parseLong(maxAge.group(1))) : Instant.MAX));
		}
	}

	/** Goes through a whole log-in from a page, and returns the callback's reply. */
	public Reply logIn(OpenIdProvider provider, String target, String user, String providerSession) {
		return open(provider.authorize(location(open(target)), user, providerSession));
	}

	public static String location(Reply reply) {
		assertThat(reply.status()).as(reply.text()).isIn(302, 303);
		return reply.headers().getFirst("Location");
	}

	public Map<String, String> cookies() {
		Map<String, String> live = new TreeMap<>();
		this.jar.forEach((name, stored) -> {
			if (stored.expires.isAfter(this.clock.instant())) {
				live.put(name, stored.value);
			}
		});
		return live;
	}

	public String cookieHeader() {
		return cookies().entrySet().stream().map(Object::toString).collect(Collectors.joining("; "));
	}

	public void setCookie(String name, String value) {
		this.jar.put(name, new Stored(value, Instant.MAX));
	}

	private static String[] with(String[] headers, String... more) {
		return Stream.concat(Stream.of(headers), Stream.of(more)).toArray(String[]::new);
	}

	private record Stored(String value, Instant expires) {
	}

}
