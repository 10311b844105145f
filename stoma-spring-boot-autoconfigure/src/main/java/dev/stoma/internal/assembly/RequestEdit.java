package dev.stoma.internal.assembly;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;

import dev.stoma.Template;
import dev.stoma.internal.support.http.CallerHeaders;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.spi.Sets;
import org.jspecify.annotations.Nullable;

/**
 * A header or a parameter that a policy or an upstream sets, as {@link Sets} declares it.
 *
 * @param option the option, as YAML spells it
 * @param name the parameter's name, or the header's canonical one
 * @param template its value, if a template gives it
 * @param renamedFrom the canonical name of the header whose value it takes
 */
record RequestEdit(Sets.Kind kind, String option, String name, @Nullable Template template,
		@Nullable String renamedFrom) {

	private static final Set<String> CLIENT_TEXT = Set.of("header", "query", "cookie");

	/** The edits in the value of one option. */
	static List<RequestEdit> in(Sets.Kind kind, String option, Object value) {
		if (!(value instanceof Map<?, ?> map)) {
			return List.of(new RequestEdit(kind, option, canonical(value), null, null));
		}
		List<RequestEdit> edits = new ArrayList<>();
		map.forEach((key,
				item) -> edits.add((item instanceof Template template)
						? new RequestEdit(kind, option + "." + key,
								(kind == Sets.Kind.QUERY) ? key.toString() : canonical(key), template, null)
						: new RequestEdit(kind, option + "." + key, canonical(item), null,
								(kind == Sets.Kind.RENAMED_HEADERS) ? canonical(key) : null)));
		return edits;
	}

	private static String canonical(Object header) {
		return HeaderText.canonicalName(header.toString().trim());
	}

	boolean isHeader() {
		return this.kind != Sets.Kind.QUERY;
	}

	/** Whether the value depends on who the caller is, other than by address. */
	boolean readsCaller() {
		return this.kind == Sets.Kind.IDENTITY_HEADERS || reads(CallerHeaders.CALLER_NAMES);
	}

	boolean isIdentityHeader() {
		return isHeader() && (readsCaller() || reads(Set.of("ip"))) && !CallerHeaders.isStandard(this.name);
	}

	/** Whether the value only copies another of the client's headers or parameters. */
	boolean copiesOtherClientText() {
		if (this.template == null || readsCaller()) {
			return this.renamedFrom != null;
		}
		String own = isHeader() ? "header" : "query";
		return CLIENT_TEXT.stream()
			.anyMatch((function) -> ExpressionOption.arguments(String.valueOf(this.template), function)
				.anyMatch((read) -> !function.equals(own) || !this.name.equals(isHeader() ? canonical(read) : read)));
	}

	boolean readsOnlyClientText() {
		return this.renamedFrom != null || (reads(CLIENT_TEXT) && !readsCaller());
	}

	private boolean reads(Set<String> names) {
		return this.template != null && !Collections.disjoint(this.template.names(), names);
	}

}
