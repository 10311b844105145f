package dev.stoma.internal.management.state;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;

import dev.stoma.internal.consumers.ApiConsumer;
import dev.stoma.internal.consumers.ApiKey;
import dev.stoma.internal.consumers.ConsumerSubject;
import dev.stoma.internal.support.body.Json;
import org.jspecify.annotations.Nullable;

/**
 * A consumer as the database holds it: JSON, with digests for keys. It was checked when
 * it was written, and the binder would take seconds over 100,000 of them.
 */
public final class ConsumerCodec {

	private ConsumerCodec() {
	}

	static String write(ApiConsumer consumer) {
		return Json.asciiText(consumer.toDocument(true));
	}

	public static ApiConsumer read(String name, String body, long revision) {
		Map<String, Object> fields = object(Json.parse(body));
		List<String> roles = new ArrayList<>(0);
		items(fields, "roles").forEach((role) -> roles.add((String) role));
		List<ApiKey> keys = new ArrayList<>(1);
		items(fields, "keys").forEach((key) -> keys.add(key(object(key))));
		List<ConsumerSubject> subjects = new ArrayList<>(0);
		items(fields, "subjects").forEach((subject) -> subjects.add(subject(object(subject))));
		return new ApiConsumer(name, (String) fields.get("plan"), List.copyOf(roles),
				object(fields.getOrDefault("metadata", Map.of())), Boolean.TRUE.equals(fields.get("enabled")),
				List.copyOf(keys), List.copyOf(subjects), revision);
	}

	private static ApiKey key(Map<String, Object> fields) {
		return new ApiKey(text(fields, "id"), text(fields, "sha256"), time(fields.get("created")),
				time(fields.get("expires")));
	}

	private static ConsumerSubject subject(Map<String, Object> fields) {
		return fields.containsKey("certificate") ? new ConsumerSubject(null, text(fields, "certificate"))
				: new ConsumerSubject(text(fields, "issuer"), text(fields, "subject"));
	}

	private static @Nullable Instant time(@Nullable Object text) {
		return (text != null) ? Instant.parse((String) text) : null;
	}

	private static String text(Map<String, Object> fields, String name) {
		return (String) Objects.requireNonNull(fields.get(name), name);
	}

	private static List<?> items(Map<String, Object> fields, String name) {
		return (List<?>) fields.getOrDefault(name, List.of());
	}

	@SuppressWarnings("unchecked")
	private static Map<String, Object> object(@Nullable Object value) {
		return (Map<String, Object>) Objects.requireNonNull(value);
	}

}
