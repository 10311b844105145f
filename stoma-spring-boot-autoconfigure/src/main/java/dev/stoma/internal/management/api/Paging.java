package dev.stoma.internal.management.api;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.Supplier;

import dev.stoma.GatewayResponse;
import org.jspecify.annotations.Nullable;

import org.springframework.util.StringUtils;

/** The part of a list that a request asks for. */
final class Paging {

	static final String[] PARAMETERS = { "q", "source", "offset", "limit" };

	static final int MAX_LIMIT = 500;

	private static final Set<String> SOURCES = Set.of("file", "bean", "route-source", "discovery", "policy", "stored");

	private final String[] words;

	private final @Nullable String source;

	private final long offset;

	private final long limit;

	Paging(Call call) {
		String search = Objects.requireNonNullElse(call.parameter("q"), "");
		Call.require(search.length() <= 200, "'q' has at most 200 characters");
		this.words = StringUtils.tokenizeToStringArray(search.toLowerCase(Locale.ROOT), " ");
		this.source = call.parameter("source");
		Call.require(this.source == null || SOURCES.contains(this.source),
				"'source' must be one of: " + String.join(", ", new TreeSet<>(SOURCES)));
		this.offset = call.number("offset", 0, 0, Integer.MAX_VALUE);
		this.limit = call.number("limit", 50, 1, MAX_LIMIT);
	}

	/**
	 * Whether an item is of the wanted source, and its text has every word that is
	 * searched for.
	 */
	boolean wants(String itemSource, Supplier<String> text) {
		if (this.source != null && !this.source.equals(itemSource)) {
			return false;
		}
		return this.words.length == 0
				|| Arrays.stream(this.words).allMatch(text.get().toLowerCase(Locale.ROOT)::contains);
	}

	/**
	 * @param views makes the items of the page alone
	 */
	<T> GatewayResponse page(List<T> matches, Function<List<T>, List<?>> views) {
		List<T> page = matches.subList((int) Math.min(this.offset, matches.size()),
				(int) Math.min(this.offset + this.limit, matches.size()));
		return GatewayResponse.json(Views.of("total", matches.size(), "offset", this.offset, "limit", this.limit,
				"items", views.apply(page)));
	}

}
