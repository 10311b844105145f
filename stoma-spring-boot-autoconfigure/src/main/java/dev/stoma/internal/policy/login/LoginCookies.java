package dev.stoma.internal.policy.login;

import java.time.Duration;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

import com.nimbusds.oauth2.sdk.id.Identifier;
import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyContext;
import dev.stoma.internal.support.http.HeaderText;
import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpCookie;
import org.springframework.http.ResponseCookie;

/**
 * The cookies of one log-in: the session's, the key to log-ins that are under way, and a
 * count that breaks redirect loops.
 */
final class LoginCookies {

	static final String DEFAULT_PREFIX = "/auth";

	/** 32 bytes in Base64url. */
	private static final int RANDOM_LENGTH = 43;

	private static final String LOGIN_KEY = ".login-";

	private static final String COUNT = ".count";

	private static final Duration COUNT_LIFETIME = Duration.ofSeconds(20);

	private static final int MAX_LOGIN_KEYS = 32;

	private final String plainName;

	private final String secureName;

	LoginCookies(PolicyContext context, String pathPrefix) {
		this.plainName = "stoma-session"
				+ (pathPrefix.equals(DEFAULT_PREFIX) ? "" : pathPrefix.replace('/', '-').replace('.', '_'));
		this.secureName = "__Host-" + this.plainName;
		context.reserveCookie(this.plainName);
	}

	static String random() {
		return new Identifier(32).getValue();
	}

	/**
	 * The session's id, or null if the request has none that the gateway could have made.
	 */
	@Nullable String sessionId(GatewayExchange exchange) {
		String name = name(exchange);
		String id = null;
		for (HttpCookie cookie : exchange.reservedCookies()) {
			if (cookie.getName().equals(name) && isRandom(cookie.getValue())) {
				if (id != null && !id.equals(cookie.getValue())) {
					throw new GatewayException(400, "invalid_request",
							"The request has two session cookies. Clear this site's cookies");
				}
				id = cookie.getValue();
			}
		}
		return id;
	}

	boolean hasDamagedSession(GatewayExchange exchange) {
		return sessionId(exchange) == null
				&& values(exchange, name(exchange)::equals).anyMatch((cookie) -> !cookie.getValue().isEmpty());
	}

	/** It has no {@code Max-Age}, so it goes when the browser is closed. */
	void setSession(GatewayExchange exchange, GatewayResponse response, String id) {
		set(exchange, response, name(exchange), id, Duration.ofSeconds(-1));
	}

	/** The {@code Set-Cookie} line that removes the session's cookie. */
	String sessionRemoval(GatewayExchange exchange) {
		return line(exchange, name(exchange), "", Duration.ZERO);
	}

	/** The keys that this browser may have begun a log-in with. */
	List<HttpCookie> loginKeys(GatewayExchange exchange) {
		String start = name(exchange) + LOGIN_KEY;
		return values(exchange, (name) -> name.startsWith(start) && HeaderText.isToken(name))
			.filter((cookie) -> isRandom(cookie.getValue()))
			.limit(MAX_LOGIN_KEYS)
			.toList();
	}

	/**
	 * The browser's key, which serves all its log-ins, or a new one. That gets a name of
	 * its own, as tabs that start at the same moment would overwrite each other's.
	 */
	HttpCookie loginKey(GatewayExchange exchange) {
		return loginKeys(exchange).stream()
			.findFirst()
			.orElseGet(() -> new HttpCookie(name(exchange) + LOGIN_KEY + new Identifier(6).getValue(), random()));
	}

	void keepLoginKey(GatewayExchange exchange, GatewayResponse response, HttpCookie key) {
		set(exchange, response, key.getName(), key.getValue(), LoginAttempt.LIFETIME);
	}

	/** How many log-ins have just ended, each straight after the one before. */
	int loginCount(GatewayExchange exchange) {
		return values(exchange, (name(exchange) + COUNT)::equals).map(HttpCookie::getValue)
			.filter((value) -> value.matches("[0-9]"))
			.mapToInt(Integer::parseInt)
			.findFirst()
			.orElse(0);
	}

	void setLoginCount(GatewayExchange exchange, GatewayResponse response, int count) {
		set(exchange, response, name(exchange) + COUNT, (count > 0) ? Integer.toString(count) : "",
				(count > 0) ? COUNT_LIFETIME : Duration.ZERO);
	}

	private String name(GatewayExchange exchange) {
		return isSecure(exchange) ? this.secureName : this.plainName;
	}

	private static Stream<HttpCookie> values(GatewayExchange exchange, Predicate<String> named) {
		return exchange.reservedCookies().stream().filter((cookie) -> named.test(cookie.getName()));
	}

	private static void set(GatewayExchange exchange, GatewayResponse response, String name, String value,
			Duration maxAge) {
		response.addHeader("Set-Cookie", line(exchange, name, value, maxAge));
	}

	private static String line(GatewayExchange exchange, String name, String value, Duration maxAge) {
		return ResponseCookie.from(name, value)
			.path("/")
			.maxAge(maxAge)
			.secure(isSecure(exchange))
			.httpOnly(true)
			.sameSite("Lax")
			.build()
			.toString();
	}

	private static boolean isSecure(GatewayExchange exchange) {
		return exchange.request().scheme().equals("https");
	}

	private static boolean isRandom(String value) {
		if (value.length() != RANDOM_LENGTH) {
			return false;
		}
		for (int i = 0; i < RANDOM_LENGTH; i++) {
			char c = value.charAt(i);
			if (c > 'z' || !(Character.isLetterOrDigit(c) || c == '-' || c == '_')) {
				return false;
			}
		}
		return true;
	}

}
