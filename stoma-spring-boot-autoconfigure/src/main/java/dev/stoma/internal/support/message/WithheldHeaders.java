package dev.stoma.internal.support.message;

import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.function.BiPredicate;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

import dev.stoma.internal.support.http.HeaderText;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;

/**
 * A client's own values for headers that only the gateway may send upstream. They stay in
 * the request, where policies can judge them, but are marked and never sent. A policy
 * that sets such a header replaces the marked value, and so needs no special code.
 */
public final class WithheldHeaders {

	private WithheldHeaders() {
	}

	/** Marks the values of these headers, given by their canonical names. */
	public static void mark(MessageParts request, Set<String> names) {
		mark(request, (name, value) -> {
			for (String withheld : names) {
				if (HeaderText.sameName(name, withheld)) {
					return true;
				}
			}
			return false;
		});
	}

	private static void mark(MessageParts request, BiPredicate<CharSequence, CharSequence> withheld) {
		for (Iterator<Map.Entry<CharSequence, CharSequence>> all = request.headers().iteratorCharSequence(); all
			.hasNext();) {
			Map.Entry<CharSequence, CharSequence> header = all.next();
			if (withheld.test(header.getKey(), header.getValue())) {
				header.setValue(new ClientValue(header.getValue().toString()));
				request.hasWithheldHeaders = true;
			}
		}
	}

	/** Replaces the headers with an edited copy, in which the marks were lost. */
	public static void replace(MessageParts request, HttpHeaders edited) {
		List<Map.Entry<CharSequence, CharSequence>> marked = request.hasWithheldHeaders
				? entries(request.headers()).filter(WithheldHeaders::isMarked).toList() : List.of();
		request.headers(edited);
		if (!marked.isEmpty()) {
			mark(request,
					(name, value) -> marked.stream()
						.anyMatch((old) -> HeaderText.sameName(old.getKey(), name)
								&& old.getValue().toString().contentEquals(value)));
		}
	}

	/** Takes the marked values out. */
	public static void remove(MessageParts request) {
		if (request.hasWithheldHeaders) {
			HttpHeaders kept = new DefaultHttpHeaders();
			entries(request.headers()).filter((header) -> !isMarked(header))
				.forEach((header) -> kept.add(header.getKey(), header.getValue()));
			request.headers(kept);
			request.hasWithheldHeaders = false;
		}
	}

	/** The values of a header that will be sent. */
	public static List<String> sentValues(MessageParts request, String name) {
		return entries(request.headers())
			.filter((header) -> HeaderText.sameName(header.getKey(), name) && !isMarked(header))
			.map((header) -> header.getValue().toString())
			.toList();
	}

	private static Stream<Map.Entry<CharSequence, CharSequence>> entries(HttpHeaders headers) {
		return StreamSupport
			.stream(Spliterators.spliteratorUnknownSize(headers.iteratorCharSequence(), Spliterator.ORDERED), false);
	}

	private static boolean isMarked(Map.Entry<CharSequence, CharSequence> header) {
		return header.getValue() instanceof ClientValue;
	}

	/** Netty keeps any {@link CharSequence} as it is, through copies too. */
	private record ClientValue(String text) implements CharSequence {

		@Override
		public int length() {
			return this.text.length();
		}

		@Override
		public char charAt(int index) {
			return this.text.charAt(index);
		}

		@Override
		public CharSequence subSequence(int start, int end) {
			return this.text.subSequence(start, end);
		}

		@Override
		public String toString() {
			return this.text;
		}

	}

}
