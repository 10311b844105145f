package dev.stoma.internal.support.http;

import java.util.List;
import java.util.Objects;

import io.netty.handler.codec.http.cookie.ClientCookieDecoder;
import io.netty.handler.codec.http.cookie.DefaultCookie;
import org.jspecify.annotations.Nullable;

import org.springframework.http.ResponseCookie;
import org.springframework.util.LinkedMultiValueMap;
import org.springframework.util.MultiValueMap;

/** Reads {@code Set-Cookie} headers for Spring's client API. */
public final class SetCookies {

	private SetCookies() {
	}

	/** The cookie of one line, or null if Spring cannot hold it. */
	public static @Nullable ResponseCookie parse(String line) {
		try {
			if (!(ClientCookieDecoder.LAX.decode(line) instanceof DefaultCookie cookie)) {
				return null;
			}
			return ResponseCookie.fromClientResponse(cookie.name(), cookie.value())
				.domain(cookie.domain())
				.path(cookie.path())
				.maxAge(cookie.maxAge())
				.secure(cookie.isSecure())
				.httpOnly(cookie.isHttpOnly())
				.partitioned(cookie.isPartitioned())
				.sameSite((cookie.sameSite() != null) ? cookie.sameSite().name() : null)
				.build();
		}
		catch (IllegalArgumentException ex) {
			return null;
		}
	}

	/** The cookies of these lines, by name. */
	public static MultiValueMap<String, ResponseCookie> parse(List<String> lines) {
		MultiValueMap<String, ResponseCookie> cookies = new LinkedMultiValueMap<>(lines.size());
		lines.stream()
			.map(SetCookies::parse)
			.filter(Objects::nonNull)
			.forEach((cookie) -> cookies.add(cookie.getName(), cookie));
		return cookies;
	}

}
