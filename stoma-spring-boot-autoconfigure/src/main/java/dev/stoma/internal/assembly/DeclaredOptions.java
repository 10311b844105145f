package dev.stoma.internal.assembly;

import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;

import dev.stoma.Condition;
import dev.stoma.Policy;
import dev.stoma.PolicyDeclaration;
import dev.stoma.Reads;
import dev.stoma.Template;
import dev.stoma.internal.lifecycle.OptionFields;
import dev.stoma.spi.Sets;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.context.properties.bind.DataObjectPropertyName;
import org.springframework.util.ReflectionUtils;

/**
 * What the options of a policy say, read without assembling it, so that a disabled one
 * can be read too. Nested policies count as part of it.
 */
final class DeclaredOptions {

	final List<ExpressionOption> expressions = new ArrayList<>();

	final List<RequestEdit> edits = new ArrayList<>();

	private final Map<String, Policy> namedPolicies;

	private final Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>(4));

	private DeclaredOptions(Map<String, Policy> namedPolicies) {
		this.namedPolicies = namedPolicies;
	}

	/** Gives a function that reads each policy once. */
	static Function<Policy, DeclaredOptions> reader(Map<String, Policy> namedPolicies) {
		Map<Policy, DeclaredOptions> known = new IdentityHashMap<>();
		return (policy) -> known.computeIfAbsent(PolicyDeclaration.of(policy).getPolicy(), (bare) -> {
			DeclaredOptions options = new DeclaredOptions(namedPolicies);
			options.read(bare, "", false, 0);
			return options;
		});
	}

	private void read(@Nullable Object value, String option, boolean onTheWayOut, int depth) {
		if (value == null || depth > 12 || value instanceof CharSequence || !this.seen.add(value)) {
			return;
		}
		if (value instanceof Condition || value instanceof Template) {
			ExpressionOption.of(option, value, onTheWayOut).forEach(this.expressions::add);
		}
		else if (value instanceof PolicyDeclaration declaration) {
			read(declaration.getPolicy(), option, false, depth + 1);
		}
		else if (value instanceof PolicyReference reference) {
			read(this.namedPolicies.get(reference.target()), option, false, depth + 1);
		}
		else if (value instanceof ConfiguredPolicy<?> configured) {
			read(configured.options(), option, false, depth + 1);
		}
		else if (value instanceof Map<?, ?> map) {
			map.forEach((key, item) -> read(item, option + "." + key, onTheWayOut, depth + 1));
		}
		else if (value instanceof List<?> items) {
			IntStream.range(0, items.size())
				.forEach((i) -> read(items.get(i), option + "[" + i + "]", onTheWayOut, depth + 1));
		}
		else if (OptionFields.isOptions(value)) {
			for (Field field : OptionFields.of(value.getClass())) {
				if (!field.getName().endsWith("Bean")) {
					readField(field, value, option, onTheWayOut, depth);
				}
			}
		}
	}

	private void readField(Field field, Object owner, String parent, boolean onTheWayOut, int depth) {
		Object value = ReflectionUtils.getField(field, owner);
		if (value == null || value instanceof Boolean || value instanceof Number) {
			return;
		}
		String option = (parent.isEmpty() ? "" : parent + ".") + DataObjectPropertyName.toDashedForm(field.getName());
		Sets sets = field.getAnnotation(Sets.class);
		if (sets != null) {
			this.edits.addAll(RequestEdit.in(sets.value(), option, value));
		}
		Reads reads = field.getAnnotation(Reads.class);
		read(value, option, onTheWayOut || (reads != null && List.of(reads.value()).contains(Reads.RESPONSE)),
				depth + 1);
	}

}
