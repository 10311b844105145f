package dev.stoma.internal.upstream;

import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.UnaryOperator;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.Template;
import dev.stoma.internal.exchange.ClientOrigin;
import dev.stoma.internal.exchange.DefaultGatewayRequest;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.expression.HeaderValues;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.PathRegex;
import dev.stoma.internal.support.http.RequestTargets;
import dev.stoma.internal.support.message.MessageParts;
import dev.stoma.internal.support.options.UpstreamOptions;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;

/**
 * The path and header options that every kind of upstream has.
 */
final class RequestRewrite {

	private static final String REPLACEMENT = "%EF%BF%BD";

	private final List<String> prefixSegments;

	private final String prefix;

	private final @Nullable UnaryOperator<String> rewrite;

	private final @Nullable PathTemplate template;

	private final Map<String, Function<GatewayExchange, String>> headers = new LinkedHashMap<>();

	RequestRewrite(UpstreamOptions options, FaultReporter reporter) {
		String strip = Objects.requireNonNullElse(options.stripPrefix, "/").trim();
		reporter.check(strip.startsWith("/") && strip.chars().noneMatch((c) -> c == '*' || c == '{'), "strip-prefix",
				"Give the leading segments themselves, such as /api, not a count or a pattern");
		this.prefixSegments = RequestTargets.segments(strip);
		this.prefix = RequestTargets.encodeIllegal(strip.replaceAll("/+$", ""), StandardCharsets.UTF_8);
		this.rewrite = (options.rewritePath != null)
				? reporter.attempt("rewrite-path", () -> regex(options.rewritePath)) : options.rewriteFunction;
		String path = options.path;
		this.template = (path != null) ? reporter.attempt("path", () -> new PathTemplate(path)) : null;
		reporter.check(path == null || (options.stripPrefix == null && this.rewrite == null), "path",
				"This replaces the whole path, so strip-prefix and rewrite-path have nothing to work on. Give one or the other");
		Map<String, String> texts = Objects.requireNonNullElse(options.headers, Map.of());
		HeaderText.checkEditable(texts.keySet(), (name, problem) -> reporter.reject("headers." + name, problem));
		texts.forEach((name, text) -> reporter.attempt("headers." + name,
				() -> this.headers.computeIfAbsent(name, (key) -> renderer(name, Template.of(text)))));
	}

	private static Function<GatewayExchange, String> renderer(String header, Template template) {
		Function<@Nullable Object, String> encoder = HeaderValues.encoderFor(header, template.names());
		return (exchange) -> encoder.apply(template.value(exchange));
	}

	private static UnaryOperator<String> regex(UpstreamOptions.@Nullable Rewrite rewrite) {
		Function<String, String> steps = Function.identity();
		for (UpstreamOptions.RewriteStep step : Objects.requireNonNull(rewrite).steps()) {
			if (step.regex == null || step.replacement == null) {
				throw new IllegalArgumentException("Give both 'regex' and 'replacement'");
			}
			steps = steps.andThen(PathRegex.compile(step.regex, step.replacement, Boolean.TRUE.equals(step.all)));
		}
		return steps::apply;
	}

	/** The path without the prefix, or null if it does not start with the prefix. */
	@Nullable String stripped(String path) {
		if (this.prefixSegments.isEmpty()) {
			return null;
		}
		// Decodes as the router does, so that any encoding that matched is stripped.
		int position = 0;
		int matched = 0;
		while (matched < this.prefixSegments.size()) {
			if (position >= path.length()) {
				return null;
			}
			int end = path.indexOf('/', position + 1);
			end = (end < 0) ? path.length() : end;
			String segment = RequestTargets.segment(path.substring(position + 1, end));
			if (!segment.isEmpty() && !segment.equals(this.prefixSegments.get(matched++))) {
				return null;
			}
			position = end;
		}
		return path.substring(position);
	}

	/** The upstream's path, which is empty if the prefix was all there was. */
	String path(Exchange exchange, @Nullable String stripped) {
		Map<String, String> variables = (this.template != null) ? exchange.shared().encodedParams() : Map.of();
		return path(exchange.request().path(), stripped, (name) -> variables.getOrDefault(name, ""));
	}

	String path(String original, @Nullable String stripped, UnaryOperator<String> variables) {
		if (this.template != null) {
			String expanded = this.template.expand(variables);
			// Decoding has put the replacement character in place of such bytes.
			if (expanded.contains(REPLACEMENT) && !original.toUpperCase(Locale.ROOT).contains(REPLACEMENT)) {
				throw new GatewayException(400, "invalid_request", "The path has an escape that is not UTF-8");
			}
			return DefaultGatewayRequest.checkedPath(expanded);
		}
		String path = (stripped != null) ? stripped : original;
		if (this.rewrite == null) {
			return path;
		}
		String rewritten = this.rewrite.apply(path.isEmpty() ? "/" : path);
		return DefaultGatewayRequest.checkedPath(rewritten.startsWith("/") ? rewritten : "/" + rewritten);
	}

	List<String> pathVariables() {
		return (this.template != null) ? this.template.variables() : List.of();
	}

	String prefix() {
		return this.prefix;
	}

	void editHeaders(GatewayExchange exchange, HttpHeaders target, boolean stripped) {
		if (stripped) {
			String outer = target.get(ClientOrigin.PREFIX);
			target.set(ClientOrigin.PREFIX, (outer != null) ? outer.replaceAll("/$", "") + this.prefix : this.prefix);
		}
		if (!this.headers.isEmpty()) {
			this.headers.forEach((name, renderer) -> {
				HeaderText.removeAnySpelling(target, name);
				MessageParts.of(exchange.request()).hideTrailer(name);
				String value = renderer.apply(exchange);
				if (!value.isEmpty()) {
					target.add(name, value);
				}
			});
		}
	}

}
