package dev.stoma.internal.support.http;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

import org.jspecify.annotations.Nullable;

import org.springframework.http.MediaType;

/**
 * A list of media types, such as {@code text/*} or {@code application/*+json}, that
 * ignores case and parameters.
 */
public final class MediaTypes {

	/** What a {@code content-types} option holds by default. */
	public static final List<String> JSON = List.of("application/json", "application/*+json");

	private final List<MediaType> ranges;

	private MediaTypes(List<MediaType> ranges) {
		this.ranges = ranges;
	}

	/**
	 * Parses the list.
	 * @param onFault is told of an empty list, and of each entry that is no media type
	 */
	public static MediaTypes of(List<String> types, Consumer<String> onFault) {
		if (types.isEmpty()) {
			onFault.accept("List at least one media type, such as application/json");
		}
		List<MediaType> ranges = new ArrayList<>();
		for (String type : types) {
			MediaType range = parse(type);
			if (range == null) {
				onFault.accept("'" + type + "' is not a media type such as application/json or text/*");
			}
			else {
				ranges.add(range);
			}
		}
		return new MediaTypes(List.copyOf(ranges));
	}

	/** Whether the value of a {@code Content-Type} header is one of these types. */
	public boolean matches(@Nullable String contentType) {
		MediaType type = parse(contentType);
		return type != null && this.ranges.stream().anyMatch((range) -> range.includes(type));
	}

	private static @Nullable MediaType parse(@Nullable String text) {
		// Not Spring's parser, which keeps client text in a shared cache.
		String type = HeaderText.mediaType(text);
		int slash = type.indexOf('/');
		if (slash < 0 || !HeaderText.isToken(type.substring(0, slash))
				|| !HeaderText.isToken(type.substring(slash + 1))) {
			return null;
		}
		return new MediaType(type.substring(0, slash), type.substring(slash + 1));
	}

	@Override
	public String toString() {
		return MediaType.toString(this.ranges);
	}

}
