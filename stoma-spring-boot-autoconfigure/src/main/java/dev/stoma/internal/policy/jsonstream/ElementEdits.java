package dev.stoma.internal.policy.jsonstream;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;

import dev.stoma.Condition;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Template;
import org.jspecify.annotations.Nullable;

/**
 * What {@code json-stream} does to one element.
 */
public record ElementEdits(@Nullable Condition keep, Map<String, String> rename, Map<String, Template> set,
		List<String> remove, @Nullable Function<Object, ? extends @Nullable Object> mapper) {

	/** The name by which expressions read the element. */
	public static final String ITEM = "item";

	@SuppressWarnings("unchecked")
	void apply(@Nullable Object item, Consumer<@Nullable Object> out, GatewayExchange exchange,
			GatewayResponse response) {
		Map<String, @Nullable Object> scope = Collections.singletonMap(ITEM, item);
		if (this.keep != null && !this.keep.test(exchange, response, scope)) {
			return;
		}
		if (item == null) {
			out.accept(null);
			return;
		}
		Object edited = item;
		if (item instanceof Map) {
			Map<String, @Nullable Object> fields = (Map<String, @Nullable Object>) item;
			renameIn(fields);
			// A copy, so that templates see the original and cannot make a cycle.
			Map<String, @Nullable Object> result = this.set.isEmpty() ? fields : new LinkedHashMap<>(fields);
			this.set.forEach((name, template) -> result.put(name, template.value(exchange, response, scope)));
			this.remove.forEach(result::remove);
			edited = result;
		}
		Object mapped = (this.mapper != null) ? this.mapper.apply(edited) : edited;
		if (mapped != null) {
			out.accept(mapped);
		}
	}

	private void renameIn(Map<String, @Nullable Object> fields) {
		this.rename.forEach((from, to) -> {
			if (fields.containsKey(from)) {
				fields.put(to, fields.remove(from));
			}
		});
	}

}
