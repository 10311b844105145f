package dev.stoma.internal.management.views;

import java.net.InetAddress;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.Collection;
import java.util.List;
import java.util.Locale;

import dev.stoma.GatewayException;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.IpRanges;
import dev.stoma.internal.support.http.RequestTargets;
import dev.stoma.internal.support.message.SyntheticRequest;
import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.web.server.ServerWebExchange;

/**
 * A request to explain, which no client sent and no one answers.
 */
public final class TrialRequest {

	private TrialRequest() {
	}

	/**
	 * Reads the endpoint's parameters.
	 * @param basePath the application's, which {@code path} may leave out
	 * @param header one {@code Name:value}, or a list of them
	 * @throws GatewayException if one is wrong
	 */
	public static ServerWebExchange of(String basePath, @Nullable String method, @Nullable String path,
			@Nullable String host, @Nullable String ip, @Nullable Object header) {
		String verb = orElse(method, "GET").toUpperCase(Locale.ROOT);
		require(HeaderText.isToken(verb), "'method' must be one word, such as GET");
		String target = orElse(path, "");
		require(target.startsWith("/"), "'path' must start with a slash, as in path=/users/7");
		InetAddress peer = IpRanges.address(orElse(ip, "127.0.0.1"));
		require(peer != null, "'ip' must be an IP address");
		HttpHeaders headers = headers(
				(header instanceof Collection<?> many) ? many : (header != null) ? List.of(header) : List.of());
		String authority = orElse(host, orElse(headers.getFirst("Host"), "localhost"));
		require(authority.matches("([\\w.-]+|\\[[\\p{XDigit}:.]+])(:\\d{1,5})?"),
				"'host' must be a host, with or without a port");
		headers.set("Host", authority);
		String encoded = RequestTargets.encodeIllegal(target, StandardCharsets.UTF_8);
		boolean hasBase = (encoded.split("\\?", 2)[0] + "/").startsWith(basePath + "/");
		URI uri = URI.create("http://localhost" + (hasBase ? "" : basePath) + encoded);
		return new SyntheticRequest(HttpMethod.valueOf(verb), uri, basePath, headers, peer).toExchange();
	}

	private static HttpHeaders headers(Collection<?> lines) {
		HttpHeaders headers = new HttpHeaders();
		for (Object line : lines) {
			if (line.toString().isBlank()) {
				continue;
			}
			String[] parts = line.toString().split(":", 2);
			String name = parts[0].trim();
			require(parts.length == 2 && HeaderText.isToken(name), "Each 'header' must be Name:value");
			require(!name.equalsIgnoreCase("content-length") || parts[1].trim().matches("\\d{1,18}"),
					"Content-Length must be a number");
			// As received: one character for each byte.
			headers.add(name,
					new String(parts[1].trim().getBytes(StandardCharsets.UTF_8), StandardCharsets.ISO_8859_1));
		}
		return headers;
	}

	private static String orElse(@Nullable String text, String otherwise) {
		return (text != null && !text.isBlank()) ? text.trim() : otherwise;
	}

	static void require(boolean ok, String problem) {
		if (!ok) {
			throw new GatewayException(400, "invalid_parameter", problem);
		}
	}

}
