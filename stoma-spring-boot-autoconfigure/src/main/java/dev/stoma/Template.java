package dev.stoma;

import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;

import dev.stoma.internal.expression.TemplateNode;
import dev.stoma.internal.support.body.Json;
import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

/**
 * Text with <code>#{...}</code> parts, over the same names as a {@link Condition}; or a
 * map or list whose strings are such text. What a part yields is never evaluated again.
 */
public final class Template {

	private final Object source;

	private final TemplateNode root;

	private Template(Object source, TemplateNode root) {
		this.source = source;
		this.root = root;
	}

	/**
	 * Parses a template.
	 * @param source text, a number, a boolean, or maps and lists of these
	 * @param extraNames further names it may use, as for {@link Reads}
	 * @return the template
	 * @throws IllegalArgumentException if it is malformed or uses an unknown name
	 */
	public static Template of(Object source, String... extraNames) {
		return new Template(source,
				TemplateNode.parse(source, Set.copyOf(Arrays.asList(extraNames)), Template::refuseParsed));
	}

	private static void refuseParsed(@Nullable Object constant) {
		Assert.isTrue(!(constant instanceof Template),
				() -> "Give the text of \"" + constant + "\", not a parsed template");
	}

	/** The text. Null is empty, a list is comma-joined and a map is JSON. */
	public String render(GatewayExchange exchange) {
		return render(exchange, null, Map.of());
	}

	/**
	 * The text, with more to read; see
	 * {@link Condition#test(GatewayExchange, GatewayResponse, Map)}.
	 */
	public String render(GatewayExchange exchange, @Nullable GatewayResponse response,
			Map<String, ? extends @Nullable Object> extras) {
		return TemplateNode.asText(value(exchange, response, extras));
	}

	/** The text, with what each part yields passed through {@code escape}. */
	public String render(GatewayExchange exchange, UnaryOperator<String> escape) {
		return render(exchange, Map.of(), escape);
	}

	/**
	 * As {@link #render(GatewayExchange, UnaryOperator)}, with the values of the extra
	 * names.
	 */
	public String render(GatewayExchange exchange, Map<String, ? extends @Nullable Object> extras,
			UnaryOperator<String> escape) {
		return this.root.text((part) -> escape
			.apply(TemplateNode.asText(part.evaluate(new ExchangeVariables(exchange, null, extras)))));
	}

	/** The value. Text that is exactly one part keeps that part's type. */
	public @Nullable Object value(GatewayExchange exchange) {
		return value(exchange, null, Map.of());
	}

	/** The value, with more to read. */
	public @Nullable Object value(GatewayExchange exchange, @Nullable GatewayResponse response,
			Map<String, ? extends @Nullable Object> extras) {
		return this.root.value((part) -> part.evaluate(new ExchangeVariables(exchange, response, extras)));
	}

	/** The names and functions that the template reads. */
	public Set<String> names() {
		Set<String> names = new HashSet<>();
		this.root.value((part) -> names.addAll(part.names()));
		return names;
	}

	/** Whether there is nothing to evaluate. */
	public boolean isLiteral() {
		return this.root.isLiteral();
	}

	/** Whether the template is a map or a list. */
	public boolean isStructured() {
		return this.source instanceof Map || this.source instanceof Collection;
	}

	/** The template as it was written; JSON if it is a map or a list. */
	@Override
	public String toString() {
		return isStructured() ? Json.text(this.source) : this.source.toString();
	}

}
