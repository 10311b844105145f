package dev.stoma.internal.hooks;

import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.PropertySource;

/** Recognises Spring Cloud's objects by name, since it is optional. */
public final class SpringCloudInternals {

	/**
	 * The property source that the Config Server's client adds for every answer, even an
	 * empty one.
	 */
	public static final String CONFIG_SERVER_ANSWERED = "configClient";

	private SpringCloudInternals() {
	}

	/** Whether this is the event that follows a refresh of the environment. */
	public static boolean isEnvironmentChange(Class<?> event) {
		return event.getName().equals("org.springframework.cloud.context.environment.EnvironmentChangeEvent");
	}

	/** Whether a {@code configserver:} import loaded this source. */
	public static boolean isFromConfigServer(PropertySource<?> source) {
		return source.getName().startsWith("configserver:") || source.getName().equals(CONFIG_SERVER_ANSWERED);
	}

	/** Whether this is the event that follows the disposal of refresh-scoped beans. */
	public static boolean isScopeRefreshed(Class<?> event) {
		return event.getName().equals("org.springframework.cloud.context.scope.refresh.RefreshScopeRefreshedEvent");
	}

	/** Whether the Config Server's client raised this, for want of an answer. */
	public static boolean isConfigServerFailure(Throwable failure) {
		return failure.getClass()
			.getName()
			.equals("org.springframework.cloud.config.client.ConfigClientFailFastException");
	}

	/**
	 * Whether this is the environment of the bootstrap context, which starts before the
	 * application's own.
	 */
	public static boolean isBootstrap(ConfigurableEnvironment environment) {
		return environment.getPropertySources().contains("bootstrap");
	}

}
