package dev.stoma.internal.support.message;

import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;

import dev.stoma.internal.support.http.HeaderText;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;

/**
 * A message's trailers, without the names that were hidden while its headers passed the
 * policies. Some servers merge trailers into the headers, so a trailer could otherwise
 * bring back what a policy removed, or give a second value for what a guard judged.
 */
public final class FilteredTrailers implements Supplier<HttpHeaders> {

	private final Supplier<HttpHeaders> source;

	private final Set<String> hidden = new HashSet<>();

	private boolean allHidden;

	public FilteredTrailers(Supplier<HttpHeaders> source) {
		this.source = source;
	}

	synchronized void hide(String name) {
		this.hidden.add(HeaderText.canonicalName(name));
	}

	synchronized void hideAll() {
		this.allHidden = true;
	}

	@Override
	public synchronized HttpHeaders get() {
		return this.allHidden ? EmptyHttpHeaders.INSTANCE : without(this.source.get(), this.hidden::contains);
	}

	/** A copy without the fields whose canonical name passes the test. */
	public static HttpHeaders without(HttpHeaders trailers, Predicate<String> unwanted) {
		if (trailers.isEmpty()) {
			return trailers;
		}
		HttpHeaders kept = new DefaultHttpHeaders();
		for (Map.Entry<String, String> trailer : trailers) {
			if (!unwanted.test(HeaderText.canonicalName(trailer.getKey()))) {
				kept.add(trailer.getKey(), trailer.getValue());
			}
		}
		return kept;
	}

}
