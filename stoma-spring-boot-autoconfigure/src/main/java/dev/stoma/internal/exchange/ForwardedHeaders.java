package dev.stoma.internal.exchange;

import java.net.InetAddress;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import dev.stoma.internal.support.http.IpRanges;
import dev.stoma.internal.support.http.RequestTargets;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.util.NetUtil;
import org.jspecify.annotations.Nullable;

/**
 * What a trusted proxy says of the client: {@code X-Forwarded-*}, else {@code Forwarded}
 * (RFC 7239), else {@code X-Real-IP}. Values are read from the right, because a client
 * can write whatever stands to the left of its own address.
 *
 * @param hops the addresses for {@code X-Forwarded-For}, the client's end first
 * @param client the rightmost address that is not trusted; null if that is no address
 * @param scheme {@code http} or {@code https}
 * @param host a valid authority
 * @param port a port
 * @param prefix a raw path without a final slash, or empty
 */
public record ForwardedHeaders(List<String> hops, @Nullable InetAddress client, @Nullable String scheme,
		@Nullable String host, @Nullable String port, String prefix) {

	private static final Pattern WITH_PORT = Pattern.compile("\\[([^\\]]*)](?::[\\w.-]+)?|([\\d.]+):[\\w.-]+");

	public static ForwardedHeaders read(HttpHeaders headers, IpRanges trusted) {
		List<String> hops = members(headers, ClientOrigin.FOR);
		List<Map<String, String>> elements = hops.isEmpty() ? ForwardedElements.parse(headers.getAll("forwarded"))
				: List.of();
		if (hops.isEmpty()) {
			hops = elements.isEmpty() ? members(headers, "x-real-ip")
					: elements.stream().map((element) -> element.getOrDefault("for", "unknown")).toList();
			hops = hops.stream().map(ForwardedHeaders::bareAddress).toList();
		}
		int index = hops.size() - 1;
		while (index > 0 && trusted.contains(address(hops.get(index)))) {
			index--;
		}
		Map<String, String> element = elements.isEmpty() ? Map.of() : elements.get(index);
		int fromRight = Math.max(1, hops.size() - index);
		String scheme = pick(headers, ClientOrigin.PROTO, fromRight, element.getOrDefault("proto", ""))
			.toLowerCase(Locale.ROOT);
		String host = pick(headers, ClientOrigin.HOST, fromRight, element.getOrDefault("host", ""));
		String port = pick(headers, ClientOrigin.PORT, fromRight, "");
		return new ForwardedHeaders(hops, hops.isEmpty() ? null : address(hops.get(index)), switch (scheme) {
			case "https", "wss" -> "https";
			case "http", "ws" -> "http";
			default -> null;
		}, isAuthority(host) ? host : null, (!port.isEmpty() && isAuthority("h:" + port)) ? port : null,
				prefix(headers));
	}

	/**
	 * Joins the prefixes of several proxies, as Spring does. A value that is not a plain
	 * path counts as none: {@code //host} would send redirects to another site.
	 */
	private static String prefix(HttpHeaders headers) {
		if (!headers.contains(ClientOrigin.PREFIX)) {
			return "";
		}
		StringBuilder prefix = new StringBuilder();
		for (String member : members(headers, ClientOrigin.PREFIX)) {
			if (!member.startsWith("/") || member.contains("//") || RequestTargets.hasDotSegments(member)
					|| member.chars().anyMatch((c) -> "?#;\\".indexOf(c) >= 0)) {
				return "";
			}
			prefix.append(member, 0, member.length() - (member.endsWith("/") ? 1 : 0));
		}
		return RequestTargets.encodeIllegal(prefix.toString(), StandardCharsets.ISO_8859_1);
	}

	/** Whether the text is a host with an optional port, and nothing else. */
	public static boolean isAuthority(String text) {
		int end = 0;
		if (text.startsWith("[")) {
			end = text.indexOf(']') + 1;
			if (end == 0 || IpRanges.address(text.substring(1, end - 1)) == null) {
				return false;
			}
		}
		else {
			while (end < text.length() && isHostCharacter(text.charAt(end))) {
				end++;
			}
		}
		for (int i = end; i < text.length(); i++) {
			char c = text.charAt(i);
			if ((i == end) ? c != ':' : (c < '0' || c > '9')) {
				return false;
			}
		}
		return end > 0 && text.length() - end <= 6;
	}

	private static boolean isHostCharacter(char c) {
		return c < 128 && (Character.isLetterOrDigit(c) || c == '.' || c == '-' || c == '_' || c == '~');
	}

	/** The value that the proxy nearest the client added, if each proxy added one. */
	private static String pick(HttpHeaders headers, CharSequence name, int fromRight, String otherwise) {
		List<String> values = members(headers, name);
		return values.isEmpty() ? otherwise : values.get(Math.max(0, values.size() - fromRight));
	}

	/** Ignores quotes, so that a client's unclosed one cannot hide a proxy's element. */
	private static List<String> members(HttpHeaders headers, CharSequence name) {
		return headers.getAll(name)
			.stream()
			.flatMap((line) -> Arrays.stream(line.split(",", -1)))
			.map(String::trim)
			.filter((member) -> !member.isEmpty())
			.toList();
	}

	/** As {@code X-Forwarded-For} has it: no port, brackets or obfuscated name. */
	private static String bareAddress(String node) {
		InetAddress address = address(node);
		return (address != null) ? NetUtil.toAddressString(address) : "unknown";
	}

	private static @Nullable InetAddress address(String hop) {
		Matcher withPort = WITH_PORT.matcher(hop);
		return IpRanges
			.address(withPort.matches() ? Objects.requireNonNullElse(withPort.group(1), withPort.group(2)) : hop);
	}

}
