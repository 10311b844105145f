package dev.stoma;

import java.util.Arrays;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;

import dev.stoma.internal.expression.ParsedExpression;
import dev.stoma.internal.expression.Variables;
import dev.stoma.internal.support.message.GuardReads;
import org.jspecify.annotations.Nullable;

/**
 * A SpEL test of the request, such as {@code hasRole('staff') and method == 'GET'}. It is
 * parsed once, reaches no types or beans, and never evaluates a client's text.
 * <p>
 * Two absent values are neither equal nor different. If the result hangs on comparing
 * them, neither the condition nor its {@link #negate() negation} holds.
 */
public final class Condition implements Predicate<GatewayExchange> {

	private final ParsedExpression expression;

	private Condition(ParsedExpression expression) {
		this.expression = expression;
	}

	/**
	 * Parses a condition.
	 * @param text the expression
	 * @param extraNames further names it may use, as for {@link Reads}
	 * @return the condition
	 * @throws IllegalArgumentException if it is malformed or uses an unknown name
	 */
	public static Condition of(String text, String... extraNames) {
		String trimmed = text.trim();
		boolean wrapped = trimmed.startsWith("#{") && trimmed.endsWith("}");
		return new Condition(ParsedExpression.parse(wrapped ? trimmed.substring(2, trimmed.length() - 1) : trimmed,
				Set.copyOf(Arrays.asList(extraNames))));
	}

	/** Tests the request. Null counts as false; any other value but a boolean throws. */
	@Override
	public boolean test(GatewayExchange exchange) {
		return test(exchange, null, Map.of());
	}

	/**
	 * Tests with more to read.
	 * @param exchange the exchange
	 * @param response the response, on the way out
	 * @param extras the extra names' values; a {@link Function} takes one string
	 * @return whether the condition holds
	 */
	public boolean test(GatewayExchange exchange, @Nullable GatewayResponse response,
			Map<String, ? extends @Nullable Object> extras) {
		return Boolean.TRUE.equals(decide(new ExchangeVariables(exchange, response, extras)));
	}

	/** A test that passes only if this condition certainly does not hold. */
	@Override
	public Predicate<GatewayExchange> negate() {
		return (exchange) -> !mayHold(exchange);
	}

	boolean mayHold(GatewayExchange exchange) {
		return !Boolean.FALSE.equals(decide(new ExchangeVariables(exchange, null, Map.of())));
	}

	private @Nullable Boolean decide(Variables variables) {
		Boolean result = this.expression.decide(variables);
		GuardReads reads = (result == null) ? variables.guardReads() : null;
		if (reads != null) {
			reads.undecided();
		}
		return result;
	}

	/** The names and functions that the condition reads. */
	public Set<String> names() {
		return this.expression.names();
	}

	/** The text of the condition. */
	@Override
	public String toString() {
		return this.expression.toString();
	}

}
