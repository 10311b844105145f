package dev.stoma.internal.expression;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.stream.Stream;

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

/** SpEL's root object for one evaluation. */
final class ExpressionRoot {

	static final EvaluationContext CONTEXT = SimpleEvaluationContext
		.forPropertyAccessors(new Values(), DataBindingPropertyAccessor.forReadOnlyAccess())
		.withMethodResolvers(new Functions(), DataBindingMethodResolver.forInstanceMethodInvocation())
		.withAssignmentDisabled()
		.build();

	private final Variables variables;

	private final Map<List<String>, Predicate<Variables>> calls;

	/** How often two absent values have been compared. */
	int absentComparisons;

	/** A bit for each such comparison that gives the opposite of SpEL's own result. */
	int inverted;

	ExpressionRoot(Variables variables, Map<List<String>, Predicate<Variables>> calls) {
		this.variables = variables;
		this.calls = calls;
	}

	private @Nullable Object call(String name, Object[] arguments) {
		if (!CompiledCall.ARITY.containsKey(name)) {
			return this.variables.call(name, arguments[0].toString());
		}
		Predicate<Variables> test = this.calls.get(Stream.concat(Stream.of(name), Stream.of(arguments)).toList());
		return test != null && test.test(this.variables);
	}

	/** Reads the scope's values, and a map's entries with a missing one as null. */
	private static final class Values implements PropertyAccessor {

		@Override
		public Class<?>[] getSpecificTargetClasses() {
			return new Class<?>[] { ExpressionRoot.class, Map.class };
		}

		@Override
		public boolean canRead(EvaluationContext context, @Nullable Object target, String name) {
			return target instanceof ExpressionRoot || target instanceof Map;
		}

		@Override
		public TypedValue read(EvaluationContext context, @Nullable Object target, String name) {
			// The node caches its accessor, so a later target can be of any type.
			if (target instanceof ExpressionRoot scope) {
				return new TypedValue(scope.variables.value(name));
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
			if (!(target instanceof ExpressionRoot)) {
				return null;
			}
			return (evaluation, scope, arguments) -> new TypedValue(
					(arguments[0] != null) ? ((ExpressionRoot) scope).call(name, arguments) : null);
		}

	}

}
