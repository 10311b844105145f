package dev.stoma.internal.upstream;

import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.HopByHop;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;

/**
 * The headers that filters were given, to tell afterwards what they changed. A value
 * counts as left alone only if it is the very same string, so a filter that sets the text
 * that a client guessed has still set it.
 */
final class HeaderSnapshot {

	private final List<Map.Entry<String, String>> lines = new ArrayList<>();

	private final IdentityHashMap<String, String> namesByValue = new IdentityHashMap<>();

	HeaderSnapshot(HttpHeaders headers) {
		for (Map.Entry<String, String> header : headers) {
			String value = new String(header.getValue().toCharArray());
			this.lines.add(Map.entry(header.getKey(), value));
			this.namesByValue.put(value, header.getKey());
		}
	}

	void copyTo(org.springframework.http.HttpHeaders target) {
		this.lines.forEach((line) -> target.add(line.getKey(), line.getValue()));
	}

	/**
	 * The edited headers, fit to send. Those left alone keep their bytes and their order.
	 * @param replaced the names whose original lines go once a filter writes any spelling
	 * of them
	 */
	HttpHeaders merge(org.springframework.http.HttpHeaders edited, Predicate<String> replaced) {
		Set<String> unchanged = Collections.newSetFromMap(new IdentityHashMap<>());
		Map<String, List<String>> written = new LinkedHashMap<>();
		edited.forEach((name, values) -> {
			if (values.stream().allMatch((value) -> isOriginal(name, value))) {
				unchanged.addAll(values);
			}
			else {
				written.put(name, values);
			}
		});
		HttpHeaders merged = new DefaultHttpHeaders();
		for (Map.Entry<String, String> line : this.lines) {
			if (unchanged.contains(line.getValue())
					&& !(written.keySet().stream().anyMatch((name) -> HeaderText.sameName(name, line.getKey()))
							&& replaced.test(line.getKey()))) {
				merged.add(line.getKey(), line.getValue());
			}
		}
		written.forEach((name, values) -> values.stream()
			.filter((value) -> value != null && !(isOriginal(name, value) && replaced.test(name)))
			.forEach((value) -> merged.add(name,
					this.namesByValue.containsKey(value) ? value : HeaderText.clean(value))));
		HopByHop.strip(merged);
		return merged;
	}

	private boolean isOriginal(String name, @Nullable String value) {
		return name.equalsIgnoreCase(this.namesByValue.get(value));
	}

}
