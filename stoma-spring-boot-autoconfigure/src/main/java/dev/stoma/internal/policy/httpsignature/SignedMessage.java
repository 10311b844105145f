package dev.stoma.internal.policy.httpsignature;

import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

import dev.stoma.GatewayException;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.httpsignature.StructuredFields.Member;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.Percent;
import dev.stoma.internal.support.http.RequestTargets;
import org.jspecify.annotations.Nullable;

/**
 * A request as RFC 9421 sees it.
 *
 * @param method the method
 * @param scheme the scheme
 * @param authority the host and any port
 * @param path the raw path
 * @param query the raw query
 * @param headers gives the lines of a header
 */
public record SignedMessage(String method, String scheme, String authority, String path, @Nullable String query,
		Function<String, List<String>> headers) {

	static final String DIGEST = "content-digest";

	public static final List<String> DEFAULT_COMPONENTS = List.of("@method", "@authority", "@path", "@query");

	private static final List<String> DERIVED = List.of("@method", "@authority", "@path", "@query", "@scheme",
			"@target-uri", "@request-target");

	/** The components that an option lists, in lower case. */
	static List<String> components(PolicyContext context, String option, List<String> names) {
		List<String> components = names.stream().map((name) -> name.strip().toLowerCase(Locale.ROOT)).toList();
		components.forEach((name) -> context.check(DERIVED.contains(name) || HeaderText.isToken(name), option,
				"'" + name + "' is neither a header name nor one of " + String.join(", ", DERIVED)));
		context.check(Set.copyOf(components).size() == components.size(), option, "A component is listed twice");
		return components;
	}

	/**
	 * The signature base (section 2.5).
	 * @param input a member of {@code Signature-Input}
	 * @param missing makes the exception for a component that is absent or unsupported
	 */
	byte[] base(Member input, Function<Member, GatewayException> missing) {
		StringBuilder base = new StringBuilder(256);
		for (Member component : Objects.requireNonNull(input.items())) {
			String value = value(component);
			if (value == null) {
				throw missing.apply(component);
			}
			base.append(component).append(": ").append(value).append('\n');
		}
		return base.append("\"@signature-params\": ").append(input).toString().getBytes(StandardCharsets.ISO_8859_1);
	}

	SignedMessage withPath(String path) {
		return new SignedMessage(this.method, this.scheme, this.authority, path, this.query, this.headers);
	}

	/** The lines of a header as one value, or null if there are none. */
	@Nullable String field(String name) {
		List<String> lines = this.headers.apply(name);
		return lines.isEmpty() ? null : lines.stream().map(String::trim).collect(Collectors.joining(", "));
	}

	/** A header as a dictionary; empty if it is absent or malformed. */
	Map<String, Member> dictionary(String name) {
		return Objects.requireNonNullElseGet(StructuredFields.parse(Objects.requireNonNullElse(field(name), "")),
				LinkedHashMap::new);
	}

	private @Nullable String value(Member component) {
		if (!(component.value() instanceof String name)) {
			return null;
		}
		if (!component.parameters().isEmpty()) {
			return (name.equals("@query-param") && component.parameters().size() == 1
					&& component.parameters().get("name") instanceof String parameter) ? queryParameter(parameter)
							: null;
		}
		return value(name);
	}

	private @Nullable String value(String name) {
		String target = (this.path.isEmpty() ? "/" : this.path) + ((this.query != null) ? "?" + this.query : "");
		return switch (name) {
			case "@method" -> this.method;
			case "@scheme" -> this.scheme;
			case "@authority" -> normalAuthority();
			case "@path" -> this.path.isEmpty() ? "/" : this.path;
			case "@query" -> "?" + Objects.requireNonNullElse(this.query, "");
			case "@request-target" -> target;
			case "@target-uri" -> this.scheme + "://" + normalAuthority() + target;
			// HTTP/2 has no Host, and a client library may add it only after signing.
			case "host" -> Objects.requireNonNullElse(field(name), this.authority);
			default -> (HeaderText.isToken(name) && name.equals(name.toLowerCase(Locale.ROOT))) ? field(name) : null;
		};
	}

	private String normalAuthority() {
		String lower = this.authority.toLowerCase(Locale.ROOT);
		String usual = this.scheme.equals("https") ? ":443" : ":80";
		return lower.endsWith(usual) ? lower.substring(0, lower.length() - usual.length()) : lower;
	}

	/** Section 2.2.8: decoded and encoded again, and only if it occurs once. */
	private @Nullable String queryParameter(String encodedName) {
		List<String> values = RequestTargets.queryValues(this.query, Percent.decode(encodedName, true));
		return (values.size() == 1)
				? Percent.encode(values.get(0), (c) -> Character.isLetterOrDigit(c) || "*-._".indexOf(c) >= 0) : null;
	}

}
