package dev.stoma.internal.config;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

import dev.stoma.PolicyFactory;
import dev.stoma.PolicySpec;

import org.springframework.core.io.UrlResource;
import org.springframework.util.ClassUtils;

/**
 * The policy types that {@code META-INF/dev.stoma.policies} lists.
 */
public final class BuiltInPolicies {

	/** What the names of their factory beans start with. */
	public static final String BEAN_PREFIX = "dev.stoma.policy-factory.";

	private static final List<PolicyFactory<?>> FACTORIES = load();

	private BuiltInPolicies() {
	}

	public static List<PolicyFactory<?>> factories() {
		return FACTORIES;
	}

	private static List<PolicyFactory<?>> load() {
		ClassLoader loader = BuiltInPolicies.class.getClassLoader();
		Set<String> names = new TreeSet<>();
		try {
			for (URL list : Collections.list(loader.getResources("META-INF/dev.stoma.policies"))) {
				new UrlResource(list).getContentAsString(StandardCharsets.UTF_8)
					.lines()
					.map(String::strip)
					.filter((line) -> !line.isEmpty() && !line.startsWith("#"))
					.forEach(names::add);
			}
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
		return names.stream()
			.<PolicyFactory<?>>map(
					(name) -> PolicyFactory.of(ClassUtils.resolveClassName(name, loader).asSubclass(PolicySpec.class)))
			.toList();
	}

}
