package dev.stoma.internal.support.message;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.RequestTargets;
import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

/**
 * What guards read of the headers and parameters that a route's policies fill with other
 * text of the client's. Without it, a client could show a guard one value and have a
 * later edit send another.
 */
public final class JudgedValues {

	private final Set<String> editedHeaders;

	private final Set<String> editedParameters;

	private final Set<String> removable;

	private final Map<String, String> headers = new ConcurrentHashMap<>(4);

	private final Map<String, String> parameters = new ConcurrentHashMap<>(4);

	/**
	 * Watches these headers, by their canonical names, and these parameters.
	 * @param removable those of them that a client could have removed after the guard
	 */
	public JudgedValues(Set<String> editedHeaders, Set<String> editedParameters, Set<String> removable) {
		this.editedHeaders = editedHeaders;
		this.editedParameters = editedParameters;
		this.removable = removable;
	}

	void header(String name, @Nullable String value) {
		if (this.editedHeaders.contains(HeaderText.canonicalName(name))) {
			this.headers.put(HeaderText.canonicalName(name), Objects.requireNonNullElse(value, ""));
		}
	}

	void parameter(String name, @Nullable String value) {
		if (this.editedParameters.contains(name)) {
			this.parameters.put(name, Objects.requireNonNullElse(value, ""));
		}
	}

	/** The name of a value that is about to be sent other than it was judged, if any. */
	public @Nullable String findChanged(HttpHeaders sent, @Nullable String rawQuery) {
		List<String> changed = new ArrayList<>(0);
		sent.forEach((name, values) -> {
			String judged = this.headers.get(HeaderText.canonicalName(name));
			if (judged != null && !values.stream().allMatch(judged::equals)) {
				changed.add(name);
			}
		});
		Set<String> unsent = new HashSet<>(this.headers.keySet());
		sent.forEach((name, values) -> unsent.remove(HeaderText.canonicalName(name)));
		unsent.stream().filter((name) -> mustBeSent(name, this.headers.get(name))).forEach(changed::add);
		this.parameters.forEach((name, judged) -> {
			List<String> values = RequestTargets.queryValues(rawQuery, name);
			if (values.isEmpty() ? mustBeSent(name, judged) : !values.stream().allMatch(judged::equals)) {
				changed.add(name);
			}
		});
		return changed.isEmpty() ? null : changed.get(0);
	}

	private boolean mustBeSent(String name, @Nullable String judged) {
		return this.removable.contains(name) && !"".equals(judged);
	}

}
