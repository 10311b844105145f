package dev.stoma.internal.policy.cache;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

import dev.stoma.GatewayRequest;
import dev.stoma.internal.support.http.HeaderText;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;

/** Selects among the responses for one key (RFC 9111, 4.1). */
final class Vary {

	/** Headers in which neither case nor any space means anything. */
	private static final Set<String> CASELESS = Set.of("accept-charset", "accept-encoding", "accept-language");

	/** Headers that are no lists, and in which any difference may be another caller. */
	private static final Set<String> OPAQUE = Set.of("authorization", "cookie");

	/** Headers that clients send or leave out themselves, and that name no caller. */
	private static final Pattern NEGOTIATING = Pattern
		.compile("accept.*|access-control-.*|sec-.*|origin|user-agent|prefer|cookie|authorization");

	private Vary() {
	}

	/** The lower-case names that a response lists, sorted. */
	static List<String> names(HttpHeaders response) {
		return HeaderText.tokens(response.getAll(HttpHeaderNames.VARY)).stream().distinct().sorted().toList();
	}

	/** False for {@code *}, and for what is too malformed to tell what was meant. */
	static boolean canMatch(List<String> names) {
		return names.stream().allMatch((name) -> HeaderText.isToken(name) && !name.equals("*"));
	}

	/**
	 * Whether a listed header may have been set further in than the cache, which then
	 * cannot tell the variants apart: it changed on the way, or the cache never saw it.
	 */
	static boolean maySelectUnseen(List<String> names, GatewayRequest seen, GatewayRequest forwarded) {
		return names.stream()
			.filter((name) -> !NEGOTIATING.matcher(name).matches())
			.anyMatch((name) -> seen.header(name) == null || !seen.headers(name).equals(forwarded.headers(name)));
	}

	/** Adds the names that a response does not list yet. */
	static void add(HttpHeaders response, List<String> names) {
		if (names.isEmpty()) {
			return;
		}
		List<String> listed = names(response);
		List<String> lines = new ArrayList<>(response.getAll(HttpHeaderNames.VARY));
		names.stream().filter((name) -> !listed.contains(name.toLowerCase(Locale.ROOT))).forEach(lines::add);
		response.set(HttpHeaderNames.VARY, String.join(", ", lines));
	}

	/**
	 * Text that is equal for two requests exactly if they match. What the client sent
	 * counts too, since a policy may have turned it into something that the upstream
	 * reads.
	 */
	static String variant(List<String> names, GatewayRequest request, GatewayRequest original) {
		StringBuilder variant = new StringBuilder();
		for (String name : names) {
			List<String> lines = request.headers(name);
			List<String> sent = original.headers(name);
			variant.append(name).append(normalised(name, lines)).append('\n');
			if (!sent.equals(lines)) {
				variant.append(normalised(name, sent)).append('\n');
			}
		}
		return variant.toString();
	}

	private static String normalised(String name, List<String> lines) {
		if (lines.isEmpty()) {
			return "";
		}
		if (OPAQUE.contains(name)) {
			return ":" + String.join("\r", lines);
		}
		List<String> members = FieldLists.members((lines.size() == 1) ? lines.get(0) : String.join(",", lines));
		if (CASELESS.contains(name)) {
			members.replaceAll((member) -> member.toLowerCase(Locale.ROOT).replace(" ", "").replace("\t", ""));
			// Servers read the order of languages as a preference.
			if (!name.equals("accept-language")) {
				Collections.sort(members);
			}
		}
		return ":" + String.join(",", members);
	}

}
