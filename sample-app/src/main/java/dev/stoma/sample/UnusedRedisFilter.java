package dev.stoma.sample;

import org.springframework.boot.autoconfigure.AutoConfigurationImportFilter;
import org.springframework.boot.autoconfigure.AutoConfigurationMetadata;
import org.springframework.context.EnvironmentAware;
import org.springframework.core.env.Environment;

/**
 * Leaves Boot's Redis support out unless {@code stoma.store} is {@code redis}. Its health
 * check would otherwise look for a Redis on localhost.
 */
class UnusedRedisFilter implements AutoConfigurationImportFilter, EnvironmentAware {

	private boolean redis;

	@Override
	public void setEnvironment(Environment environment) {
		this.redis = environment.getProperty("stoma.store", "").strip().equalsIgnoreCase("redis");
	}

	@Override
	public boolean[] match(String[] candidates, AutoConfigurationMetadata metadata) {
		boolean[] matches = new boolean[candidates.length];
		for (int i = 0; i < candidates.length; i++) {
			String name = candidates[i];
			matches[i] = name == null || !name.contains(".data.redis.")
					|| (this.redis && !name.endsWith("RepositoriesAutoConfiguration"));
		}
		return matches;
	}

}
