package dev.stoma.testing;

import java.util.Arrays;
import java.util.List;
import java.util.Map;

import org.springframework.boot.autoconfigure.AutoConfigurationImportFilter;
import org.springframework.boot.autoconfigure.AutoConfigurationMetadata;
import org.springframework.context.EnvironmentAware;
import org.springframework.core.env.Environment;

/**
 * Keeps the optional libraries on the test class path from configuring themselves in
 * every test application. A test asks for those it wants, as in
 * {@code test.libraries=security,redis}.
 */
class OptionalLibraries implements AutoConfigurationImportFilter, EnvironmentAware {

	private static final Map<String, String> PACKAGES = Map.of("security", ".autoconfigure.security.", "redis",
			".autoconfigure.data.redis.", "tracing", ".autoconfigure.tracing.", "cloud", ".cloud.");

	private List<String> unwanted = List.of();

	@Override
	public void setEnvironment(Environment environment) {
		List<String> wanted = Arrays.asList(environment.getProperty("test.libraries", String[].class, new String[0]));
		this.unwanted = PACKAGES.keySet().stream().filter(name -> !wanted.contains(name)).map(PACKAGES::get).toList();
	}

	@Override
	public boolean[] match(String[] candidates, AutoConfigurationMetadata metadata) {
		boolean[] matches = new boolean[candidates.length];
		for (int i = 0; i < candidates.length; i++) {
			String name = candidates[i];
			matches[i] = name == null || !name.startsWith("org.springframework.")
					|| this.unwanted.stream().noneMatch(name::contains);
		}
		return matches;
	}

}
