package dev.stoma.consumer;

import java.util.List;
import java.util.Map;

/** What the {@link Backend} answers as a Spring Cloud Config Server. */
public final class ConfigServer {

	/** The properties of each file. Null makes the server fail. */
	public static volatile Map<String, Map<String, Object>> files = Map.of();

	private ConfigServer() {
	}

	static boolean isDown(String path) {
		return files == null && path.startsWith("/application/");
	}

	static Object environment() {
		if (files == null) {
			return Map.of();
		}
		List<?> sources = files.entrySet()
			.stream()
			.map((file) -> Map.of("name", file.getKey(), "source", file.getValue()))
			.toList();
		return Map.of("name", "application", "profiles", List.of("optional"), "propertySources", sources);
	}

}
