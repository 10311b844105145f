package dev.stoma.internal.hooks;

import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.Objects;

import org.springframework.boot.context.config.ConfigDataEnvironmentPostProcessor;
import org.springframework.context.ApplicationContext;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.util.ReflectionUtils;

/**
 * Has Boot load the configuration files, and whatever they import, into an environment.
 */
public final class ConfigDataImports {

	private ConfigDataImports() {
	}

	public static void load(ConfigurableEnvironment environment, ApplicationContext context) {
		Thread thread = Thread.currentThread();
		ClassLoader before = thread.getContextClassLoader();
		thread.setContextClassLoader(
				Objects.requireNonNullElse(context.getClassLoader(), ConfigDataImports.class.getClassLoader()));
		try {
			// Spring Cloud keeps the bootstrap context as a bean, and a Config Server's
			// client finds its discovery and its own RestTemplate there.
			Method applyTo = applyTo();
			Object bootstrap = context.getBeanProvider(applyTo.getParameterTypes()[2]).getIfUnique();
			ReflectionUtils.invokeMethod(applyTo, null, environment, null, bootstrap, new String[0]);
		}
		finally {
			thread.setContextClassLoader(before);
		}
	}

	/**
	 * By reflection, because Boot 3 and Boot 4 have the bootstrap context in different
	 * packages.
	 */
	private static Method applyTo() {
		return Arrays.stream(ConfigDataEnvironmentPostProcessor.class.getMethods())
			.filter((method) -> method.getName().equals("applyTo") && method.isVarArgs())
			.findFirst()
			.orElseThrow();
	}

}
