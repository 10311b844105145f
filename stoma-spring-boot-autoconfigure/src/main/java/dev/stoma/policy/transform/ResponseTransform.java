package dev.stoma.policy.transform;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Reads;
import dev.stoma.Template;
import dev.stoma.internal.policy.common.ResponseEditing;
import dev.stoma.internal.policy.common.TrafficOptionChecks;
import dev.stoma.internal.policy.headers.HeaderEdits;
import dev.stoma.internal.policy.headers.HeaderRewrites;
import dev.stoma.internal.policy.headers.ResponseTransformHandler;
import dev.stoma.internal.support.http.PathRegex;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.Redactor;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

/**
 * Renames, sets, adds to, rewrites and removes response headers, in that order, and then
 * sets the status. Refusals by outer policies are not edited; give it priority 3 to reach
 * those too.
 */
@WithoutMdc
public final class ResponseTransform extends PolicySpec {

	/**
	 * Maps old names to new names. If the old header is present, it replaces any header
	 * that has the new name.
	 */
	private Map<String, String> renameHeaders = new LinkedHashMap<>();

	/** Templates by header name. An empty value removes the header. */
	@Reads(Reads.RESPONSE)
	private Map<String, Template> setHeaders = new LinkedHashMap<>();

	/**
	 * Templates by header name, each sent as a further line. A list gives a line for each
	 * entry.
	 */
	@Reads(Reads.RESPONSE)
	private Map<String, Template> addHeaders = new LinkedHashMap<>();

	/** By header name, an RE2 expression and what replaces each match in each line. */
	private Map<String, Replacement> replaceHeaders = new LinkedHashMap<>();

	/** By header name, which of its lines to keep. */
	private Map<String, Keep> dedupeHeaders = new LinkedHashMap<>();

	/** Headers to remove. */
	private List<String> removeHeaders = List.of();

	/** The status to send. The gateway's own errors, 101, 206 and 304 keep theirs. */
	private @Nullable Integer status;

	private ResponseTransform() {
		super("response-transform", Priority.RESPONSE_TRANSFORM);
	}

	/** A policy that changes nothing yet. */
	public static ResponseTransform create() {
		return new ResponseTransform();
	}

	/** Renames a header, replacing any that has the new name. */
	public ResponseTransform renameHeader(String from, String to) {
		this.renameHeaders.put(from, to);
		return this;
	}

	/** Sets a header from a {@link Template}. An empty value removes it. */
	public ResponseTransform setHeader(String name, String template) {
		this.setHeaders.put(name, Template.of(template, Reads.RESPONSE));
		return this;
	}

	/** Adds a line to a header, from a {@link Template}. */
	public ResponseTransform addHeader(String name, String template) {
		this.addHeaders.put(name, Template.of(template, Reads.RESPONSE));
		return this;
	}

	/**
	 * Replaces each match of an RE2 expression in each line of a header; {@code $1} is a
	 * group.
	 */
	public ResponseTransform replaceHeader(String name, String regex, String replacement) {
		this.replaceHeaders.put(name, new Replacement(regex, replacement));
		return this;
	}

	/** Drops repeated lines of a header. */
	public ResponseTransform dedupeHeader(String name, Keep keep) {
		this.dedupeHeaders.put(name, keep);
		return this;
	}

	/** Sets the status. The gateway's own errors, 101, 206 and 304 keep theirs. */
	public ResponseTransform status(int status) {
		this.status = status;
		return this;
	}

	/** Sets the headers to remove. */
	public ResponseTransform removeHeaders(String... names) {
		this.removeHeaders = List.of(names);
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		HeaderEdits headers = new HeaderEdits(this.renameHeaders, Map.of(), this.setHeaders, this.addHeaders,
				rewrites(context), this.removeHeaders, context);
		context.check(this.status == null || (this.status >= 200 && this.status <= 599), "status",
				"Must be from 200 to 599");
		this.setHeaders.forEach((name, template) -> context.doubtUnless(
				!name.equalsIgnoreCase("set-cookie")
						|| !template.toString().matches("(?is).*responseHeader\\(\\s*['\"]set-cookie.*"),
				"set-headers." + name,
				"responseHeader() reads the first cookie, and the others are lost. To map Path and Domain, set rewrite-cookies on the upstream"));
		Redactor policy = new ResponseTransformHandler(headers, !this.replaceHeaders.isEmpty(), this.status);
		List<Template> templates = Stream.concat(this.setHeaders.values().stream(), this.addHeaders.values().stream())
			.toList();
		return templates.stream().allMatch(Template::isLiteral) ? policy : ResponseEditing.warningInsideCache(policy,
				templates.stream().flatMap((template) -> template.names().stream()));
	}

	private HeaderRewrites rewrites(PolicyContext context) {
		List<Map.Entry<String, UnaryOperator<List<String>>>> rewrites = new ArrayList<>();
		this.replaceHeaders.forEach((name, replacement) -> {
			String option = "replace-headers." + name;
			UnaryOperator<String> replace = TrafficOptionChecks.attempt(option, context, replacement::compile);
			if (replace != null) {
				rewrites.add(Map.entry(OptionChecks.editableHeader(context::check, option, name),
						(lines) -> lines.stream().map(replace).toList()));
			}
		});
		this.dedupeHeaders.forEach((name, keep) -> rewrites
			.add(Map.entry(OptionChecks.editableHeader(context::check, "dedupe-headers." + name, name), keep::of)));
		return new HeaderRewrites(rewrites);
	}

	/** Which lines of a repeated header stay. */
	public enum Keep {

		/** The first. */
		FIRST,

		/** The last. */
		LAST,

		/** Each that differs from those before it. */
		UNIQUE;

		List<String> of(List<String> lines) {
			return (this == UNIQUE) ? lines.stream().distinct().toList()
					: List.of(lines.get((this == FIRST) ? 0 : lines.size() - 1));
		}

	}

	private record Replacement(@Nullable String regex, @Nullable String replacement) {

		UnaryOperator<String> compile() {
			if (this.regex == null || this.replacement == null) {
				throw new IllegalArgumentException("Give both 'regex' and 'replacement'");
			}
			return PathRegex.compile(this.regex, this.replacement, true);
		}

	}

}
