package dev.stoma.internal.policy.login;

import java.util.regex.Pattern;
import java.util.stream.Stream;

import dev.stoma.GatewayException;
import dev.stoma.GatewayRequest;
import dev.stoma.internal.support.http.Percent;

/**
 * Where a browser goes after a log-in. An address is a path as the browser sees it, and
 * is only ever used behind the gateway's own origin.
 */
final class ReturnAddresses {

	static final String PARAMETER = "return_to";

	/** With this, the callback's request line still fits the server's 4KB. */
	private static final int MAX_LENGTH = 1500;

	private static final Pattern LOCAL = Pattern.compile("/[!-~]*");

	private ReturnAddresses() {
	}

	/** The page that the request is for. */
	static String of(GatewayRequest original) {
		String query = original.rawQuery();
		return fitted(original, original.publicPrefix() + original.path() + ((query != null) ? "?" + query : ""));
	}

	/** The address that a request for the log-in path names, or the start page. */
	static String askedBy(GatewayRequest original) {
		String asked = original.query(PARAMETER);
		if (asked == null || asked.isEmpty()) {
			return original.publicPrefix() + "/";
		}
		String origin = origin(original);
		String path = asked.startsWith(origin + "/") ? asked.substring(origin.length()) : asked;
		if (!path.startsWith("/") || path.startsWith("//") || path.startsWith("/\\")
				|| path.chars().anyMatch(Character::isISOControl)) {
			throw new GatewayException(400, "invalid_request",
					"'" + PARAMETER + "' must be a path on this site, such as /orders");
		}
		return fitted(original, path);
	}

	/** One that is too long loses its query, and then its path. */
	private static String fitted(GatewayRequest original, String address) {
		String whole = Percent.encode(address, (c) -> c > ' ' && c <= '~' && c != '"');
		return Stream.of(whole, whole.replaceFirst("[?#].*", ""))
			.filter((each) -> each.length() <= MAX_LENGTH)
			.findFirst()
			.orElse(original.publicPrefix() + "/");
	}

	static boolean isLocal(String address) {
		return LOCAL.matcher(address).matches();
	}

	static String absolute(GatewayRequest request, String address) {
		return origin(request) + address;
	}

	private static String origin(GatewayRequest request) {
		String base = request.publicUrl("");
		return base.substring(0, base.length() - request.publicPrefix().length());
	}

}
