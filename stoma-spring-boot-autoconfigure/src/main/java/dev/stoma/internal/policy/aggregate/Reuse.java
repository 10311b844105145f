package dev.stoma.internal.policy.aggregate;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.support.http.HeaderText;

/**
 * What caches may do with an answer. That of several answers together is the least that
 * any of them allows.
 *
 * @param restrictions those of {@code no-store}, {@code private} and {@code no-cache}
 * that apply
 * @param shareable whether it may be shared though the request had credentials
 * @param seconds the lifetime that is left; {@link Long#MAX_VALUE} if none is stated
 * @param stated whether every answer states a lifetime
 * @param vary the request headers that it depends on
 */
record Reuse(Set<String> restrictions, boolean shareable, long seconds, boolean stated, Set<String> vary) {

	private static final List<String> RESTRICTIONS = List.of("no-store", "private", "no-cache");

	static Reuse of(GatewayResponse response) {
		Map<String, String> directives = new HashMap<>();
		for (String directive : HeaderText.tokens(response.headers("cache-control"))) {
			String[] pair = directive.split("=", 2);
			directives.putIfAbsent(pair[0].strip(), (pair.length > 1) ? pair[1] : "");
		}
		Set<String> restrictions = new HashSet<>(RESTRICTIONS);
		restrictions.retainAll(directives.keySet());
		if (response.header("set-cookie") != null) {
			restrictions.add("private");
		}
		long lifetime = Stream.of("s-maxage", "max-age")
			.map(directives::get)
			.filter(Objects::nonNull)
			.mapToLong(Reuse::number)
			.min()
			.orElseGet(() -> expiry(response));
		boolean stated = lifetime != Long.MAX_VALUE;
		return new Reuse(restrictions, directives.containsKey("public") || directives.containsKey("s-maxage"), stated
				? Math.max(0, lifetime - number(Objects.requireNonNullElse(response.header("age"), "0"))) : lifetime,
				stated, new TreeSet<>(HeaderText.tokens(response.headers("vary"))));
	}

	private static long number(String text) {
		String digits = text.replace("\"", "").strip();
		return digits.matches("\\d{1,18}") ? Long.parseLong(digits) : 0;
	}

	/** An {@code Expires} that cannot be read has passed. */
	private static long expiry(GatewayResponse response) {
		if (response.header("expires") == null) {
			return Long.MAX_VALUE;
		}
		try {
			long sent = response.headers().getDate();
			return (sent < 0) ? 0 : (response.headers().getExpires() - sent) / 1000;
		}
		catch (IllegalArgumentException ex) {
			return 0;
		}
	}

	Reuse and(Reuse other) {
		return new Reuse(union(this.restrictions, other.restrictions), this.shareable && other.shareable,
				Math.min(this.seconds, other.seconds), this.stated && other.stated, union(this.vary, other.vary));
	}

	Reuse with(String restriction) {
		return new Reuse(union(this.restrictions, Set.of(restriction)), this.shareable, this.seconds, this.stated,
				this.vary);
	}

	private static Set<String> union(Set<String> first, Set<String> second) {
		Set<String> all = new TreeSet<>(first);
		all.addAll(second);
		return all;
	}

	void applyTo(GatewayResponse answer, GatewayRequest request) {
		boolean timed = this.seconds != Long.MAX_VALUE;
		// With one part's lifetime, a cache would share another's answer to a cookie.
		Set<String> restrictions = (timed && !this.stated && !request.headers("cookie").isEmpty())
				? with("private").restrictions : this.restrictions;
		List<String> directives = new ArrayList<>(RESTRICTIONS.stream().filter(restrictions::contains).toList());
		if (!restrictions.contains("no-store")) {
			if (this.shareable && !restrictions.contains("private")) {
				directives.add(0, "public");
			}
			if (timed) {
				directives.add("max-age=" + this.seconds);
			}
		}
		if (!directives.isEmpty()) {
			answer.header("Cache-Control", String.join(", ", directives));
		}
		if (!this.vary.isEmpty()) {
			answer.header("Vary", String.join(", ", this.vary));
		}
	}

}
