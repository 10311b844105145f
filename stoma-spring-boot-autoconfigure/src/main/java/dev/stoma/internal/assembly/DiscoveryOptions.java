package dev.stoma.internal.assembly;

import java.time.Duration;
import java.util.List;
import java.util.Locale;

import dev.stoma.Policy;

import org.springframework.util.PatternMatchUtils;

/** The keys under {@code stoma.discovery}. */
public final class DiscoveryOptions {

	/** The names of the services that get a route. An asterisk stands for any text. */
	public List<String> services = List.of();

	/** The names of services that get none after all. */
	public List<String> exclude = List.of();

	/** The prefix under which each service has a path of its name. */
	public String path = "/services";

	/** The policies of these routes, as on a scope. */
	public List<Policy> policies = List.of();

	/** The time between two readings of the list of services. */
	public Duration interval = Duration.ofSeconds(30);

	/** Whether a service, named in lower case, is among those asked for. */
	public boolean includes(String service) {
		return matches(this.services, service) && !matches(this.exclude, service);
	}

	private static boolean matches(List<String> patterns, String service) {
		return patterns.stream()
			.anyMatch((pattern) -> PatternMatchUtils.simpleMatch(pattern.trim().toLowerCase(Locale.ROOT), service));
	}

}
