package dev.stoma;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;

import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.IpRanges;
import org.jspecify.annotations.Nullable;

import org.springframework.core.convert.TypeDescriptor;
import org.springframework.expression.EvaluationContext;
import org.springframework.expression.MethodExecutor;
import org.springframework.expression.MethodResolver;
import org.springframework.expression.PropertyAccessor;
import org.springframework.expression.TypedValue;
import org.springframework.expression.spel.support.DataBindingMethodResolver;
import org.springframework.expression.spel.support.DataBindingPropertyAccessor;
import org.springframework.expression.spel.support.SimpleEvaluationContext;

/**
 * The names that an expression can read, and their values for one evaluation.
 */
final class ExpressionScope {

	static final EvaluationContext CONTEXT = SimpleEvaluationContext
		.forPropertyAccessors(new Values(), DataBindingPropertyAccessor.forReadOnlyAccess())
		.withMethodResolvers(new Functions(), DataBindingMethodResolver.forInstanceMethodInvocation())
		.withAssignmentDisabled()
		.build();

	private final GatewayExchange exchange;

	private final @Nullable GatewayResponse response;

	private final Map<String, ? extends @Nullable Object> extras;

	private final Map<String, IpRanges> ranges;

	ExpressionScope(GatewayExchange exchange, @Nullable GatewayResponse response,
			Map<String, ? extends @Nullable Object> extras, Map<String, IpRanges> ranges) {
		this.exchange = exchange;
		this.response = response;
		this.extras = extras;
		this.ranges = ranges;
	}

	private @Nullable Object value(String name) {
		Identity identity = this.exchange.identity();
		return switch (name) {
			// Some upstreams take "delete" for DELETE, so a condition must too.
			case "method" -> this.exchange.request().method().toUpperCase(Locale.ROOT);
			case "path" -> this.exchange.request().decodedPath();
			case "host" -> this.exchange.request().host();
			case "ip" -> this.exchange.clientIp();
			case "principal" -> (identity != null && !identity.name().isEmpty()) ? identity.name() : null;
			case "requestId" -> this.exchange.requestId();
			case "status" -> (this.response != null) ? Integer.valueOf(this.response.status()) : null;
			default -> this.extras.get(name);
		};
	}

	@SuppressWarnings("unchecked")
	private @Nullable Object call(String name, String argument) {
		Identity identity = this.exchange.identity();
		return switch (name) {
			case "header" -> readable(this.exchange.request().header(argument));
			case "query" -> this.exchange.request().query(argument);
			case "cookie" -> readable(this.exchange.request().cookie(argument));
			case "param" -> this.exchange.param(argument);
			case "claim" -> (identity != null) ? identity.claim(argument) : null;
			case "attr" -> this.exchange.attribute(argument);
			case "hasRole" -> identity != null && identity.roles().contains(argument);
			case "hasScope" -> identity != null && identity.scopes().contains(argument);
			case "ipIn" -> this.ranges.getOrDefault(argument, IpRanges.NONE).contains(this.exchange.clientAddress());
			case "responseHeader" -> (this.response != null) ? readable(this.response.header(argument)) : null;
			default -> (this.extras.get(name) instanceof Function<?, ?> function)
					? ((Function<String, ?>) function).apply(argument) : null;
		};
	}

	private static @Nullable String readable(@Nullable String headerValue) {
		return (headerValue != null) ? HeaderText.readable(headerValue) : null;
	}

	/** Reads the scope's values, and a map's entries with a missing one as null. */
	private static final class Values implements PropertyAccessor {

		@Override
		public Class<?>[] getSpecificTargetClasses() {
			return new Class<?>[] { ExpressionScope.class, Map.class };
		}

		@Override
		public boolean canRead(EvaluationContext context, @Nullable Object target, String name) {
			return target instanceof ExpressionScope || target instanceof Map;
		}

		@Override
		public TypedValue read(EvaluationContext context, @Nullable Object target, String name) {
			// The node caches its accessor, so a later target can be of any type.
			if (target instanceof ExpressionScope scope) {
				return new TypedValue(scope.value(name));
			}
			return new TypedValue(((Map<?, ?>) Objects.requireNonNull(target)).get(name));
		}

		@Override
		public boolean canWrite(EvaluationContext context, @Nullable Object target, String name) {
			return false;
		}

		@Override
		public void write(EvaluationContext context, @Nullable Object target, String name, @Nullable Object value) {
			throw new UnsupportedOperationException("Expressions only read");
		}

	}

	private static final class Functions implements MethodResolver {

		@Override
		public @Nullable MethodExecutor resolve(EvaluationContext context, Object target, String name,
				List<TypeDescriptor> argumentTypes) {
			if (!(target instanceof ExpressionScope)) {
				return null;
			}
			return (evaluation, scope, arguments) -> new TypedValue(
					(arguments[0] != null) ? ((ExpressionScope) scope).call(name, arguments[0].toString()) : null);
		}

	}

}
