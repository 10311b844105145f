package dev.stoma.policy.transform;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Template;
import dev.stoma.internal.policy.headers.HeaderEdits;
import dev.stoma.internal.policy.headers.HeaderRewrites;
import dev.stoma.internal.policy.headers.RequestRemovals;
import dev.stoma.internal.policy.headers.RequestTransformHandler;
import dev.stoma.spi.Sets;
import dev.stoma.spi.WithoutMdc;

/**
 * Renames, copies, sets, adds to and removes request headers, in that order, and then
 * edits the query.
 */
@WithoutMdc
public final class RequestTransform extends PolicySpec {

	/**
	 * Maps old names to new names. If the old header is present, it replaces any header
	 * that has the new name.
	 */
	@Sets(Sets.Kind.RENAMED_HEADERS)
	private Map<String, String> renameHeaders = new LinkedHashMap<>();

	/**
	 * Maps a source header to a target header. The source's values are added to the
	 * target.
	 */
	@Sets(Sets.Kind.RENAMED_HEADERS)
	private Map<String, String> copyHeaders = new LinkedHashMap<>();

	/** Templates by header name. An empty value removes the header. */
	@Sets(Sets.Kind.HEADERS)
	private Map<String, Template> setHeaders = new LinkedHashMap<>();

	/**
	 * Templates by header name, each sent as a further line. A list gives a line for each
	 * entry.
	 */
	@Sets(Sets.Kind.HEADERS)
	private Map<String, Template> addHeaders = new LinkedHashMap<>();

	/** Headers to remove. */
	private List<String> removeHeaders = List.of();

	/** Templates by query parameter. An empty value removes the parameter. */
	@Sets(Sets.Kind.QUERY)
	private Map<String, Template> setQuery = new LinkedHashMap<>();

	/**
	 * Templates by query parameter, each appended to the query. A list gives a pair for
	 * each entry.
	 */
	@Sets(Sets.Kind.QUERY)
	private Map<String, Template> addQuery = new LinkedHashMap<>();

	/** Query parameters to remove. */
	private List<String> removeQuery = List.of();

	private RequestTransform() {
		super("request-transform", Priority.REQUEST_TRANSFORM);
	}

	/** A policy that changes nothing yet. */
	public static RequestTransform create() {
		return new RequestTransform();
	}

	/** Renames a header, replacing any that has the new name. */
	public RequestTransform renameHeader(String from, String to) {
		this.renameHeaders.put(from, to);
		return this;
	}

	/** Sets a header from a {@link Template}. An empty value removes it. */
	public RequestTransform setHeader(String name, String template) {
		this.setHeaders.put(name, Template.of(template));
		return this;
	}

	/** Adds the lines of one header to another. */
	public RequestTransform copyHeader(String from, String to) {
		this.copyHeaders.put(from, to);
		return this;
	}

	/** Adds a line to a header, from a {@link Template}. */
	public RequestTransform addHeader(String name, String template) {
		this.addHeaders.put(name, Template.of(template));
		return this;
	}

	/** Appends a query parameter, from a {@link Template}. */
	public RequestTransform addQuery(String name, String template) {
		this.addQuery.put(name, Template.of(template));
		return this;
	}

	/** Sets the headers to remove. */
	public RequestTransform removeHeaders(String... names) {
		this.removeHeaders = List.of(names);
		return this;
	}

	/** Sets a query parameter from a {@link Template}. An empty value removes it. */
	public RequestTransform setQuery(String name, String template) {
		this.setQuery.put(name, Template.of(template));
		return this;
	}

	/** Sets the query parameters to remove. */
	public RequestTransform removeQuery(String... names) {
		this.removeQuery = List.of(names);
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		HeaderEdits headers = new HeaderEdits(this.renameHeaders, this.copyHeaders, this.setHeaders, this.addHeaders,
				new HeaderRewrites(List.of()), this.removeHeaders, context);
		Map<String, Template> set = new LinkedHashMap<>(this.setQuery);
		List<String> removed = List.copyOf(this.removeQuery);
		context.check(!set.containsKey(""), "set-query", "A parameter needs a name");
		context.check(!this.addQuery.containsKey(""), "add-query", "A parameter needs a name");
		Policy edits = new RequestTransformHandler(headers, set, new LinkedHashMap<>(this.addQuery), removed);
		return RequestRemovals.around(edits,
				RequestRemovals.of(this.removeHeaders, this.renameHeaders.keySet(), this.setHeaders),
				RequestRemovals.of(removed, Set.of(), set));
	}

}
