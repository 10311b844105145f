package dev.stoma.internal.policy.headers;

import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayMessage;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.HeaderTemplates;
import dev.stoma.PolicyContext;
import dev.stoma.Template;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.spi.OptionChecks;
import org.jspecify.annotations.Nullable;

/**
 * Renames, copies, sets, adds to, rewrites and removes headers, in that order.
 */
public final class HeaderEdits {

	private final Map<String, String> renamed = new LinkedHashMap<>();

	private final Map<String, String> copied = new LinkedHashMap<>();

	private final HeaderTemplates set;

	private final HeaderAdditions added;

	private final HeaderRewrites rewrites;

	private final List<String> removed;

	private final List<String> edited;

	public HeaderEdits(Map<String, String> rename, Map<String, String> copy, Map<String, Template> set,
			Map<String, Template> add, HeaderRewrites rewrites, List<String> remove, PolicyContext context) {
		copy.forEach((from, to) -> {
			context.check(HeaderText.isToken(from), "copy-headers." + from, "'" + from + "' is not a header name");
			this.copied.put(from, OptionChecks.editableHeader(context::check, "copy-headers." + from, to));
		});
		this.added = new HeaderAdditions(add, context);
		this.rewrites = rewrites;
		rename.forEach((from, to) -> this.renamed.put(
				OptionChecks.editableHeader(context::check, "rename-headers." + from, from),
				OptionChecks.editableHeader(context::check, "rename-headers." + from, to)));
		this.set = HeaderTemplates.of(set, "set-headers", context);
		this.removed = removals("remove-headers", remove, context);
		this.edited = Stream
			.of(this.renamed.keySet(), this.renamed.values(), set.keySet(), this.added.names(),
					rewrites.names().toList(), this.removed)
			.flatMap(Collection::stream)
			.toList();
	}

	/** The checked names of headers to remove. */
	public static List<String> removals(String option, List<String> names, PolicyContext context) {
		names.forEach((name) -> context.doubtUnless(!name.contains("*"), option,
				"'" + name + "' is taken as a name, not as a pattern. List each header"));
		return OptionChecks.editableHeaders(context::check, option, names);
	}

	boolean edits(String name) {
		return this.edited.stream().anyMatch(name::equalsIgnoreCase);
	}

	/** Edits the response, or the request if there is none. */
	void apply(GatewayExchange exchange, @Nullable GatewayResponse response) {
		GatewayMessage<?> message = (response != null) ? response : exchange.request();
		this.renamed.forEach((from, to) -> {
			List<String> values = message.headers(from);
			if (!values.isEmpty()) {
				remove(message, from);
				remove(message, to);
				values.forEach((value) -> message.addHeader(to, value));
			}
			else if (response != null) {
				// It may yet come as a trailer.
				response.removeHeader(from);
			}
		});
		this.copied.forEach((from, to) -> message.headers(from).forEach((value) -> message.addHeader(to, value)));
		this.set.apply(message, exchange, response, Map.of());
		this.added.apply(exchange, response);
		if (response != null) {
			this.rewrites.apply(response);
		}
		this.removed.forEach((name) -> remove(message, name));
	}

	static void remove(GatewayMessage<?> message, String name) {
		if (message instanceof GatewayRequest request) {
			request.removeHeaderInAnySpelling(name);
		}
		else {
			message.removeHeader(name);
		}
	}

	boolean removesAny() {
		return !this.removed.isEmpty();
	}

}
