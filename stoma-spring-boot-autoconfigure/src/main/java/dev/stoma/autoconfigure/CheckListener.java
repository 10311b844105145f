package dev.stoma.autoconfigure;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

import dev.stoma.internal.config.GatewayConfig;
import dev.stoma.internal.config.StomaSettings;
import dev.stoma.internal.config.UnsetProperties;
import dev.stoma.internal.fault.CheckReport;
import dev.stoma.internal.fault.Fault;
import dev.stoma.internal.hooks.NativeLibraries;
import dev.stoma.internal.hooks.SpringCloudInternals;
import dev.stoma.internal.reload.CheckReceiver;
import dev.stoma.internal.reload.GatewayLoader;
import dev.stoma.internal.support.DryRun;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.context.event.ApplicationEnvironmentPreparedEvent;
import org.springframework.boot.context.logging.LoggingApplicationListener;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.ApplicationEvent;
import org.springframework.context.ApplicationListener;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.Ordered;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MapPropertySource;
import org.springframework.util.ClassUtils;

/**
 * Runs {@code stoma.check}. It stops the start once the beans are defined and before they
 * are created, so only those that the gateway asks for ever exist.
 */
final class CheckListener implements ApplicationListener<ApplicationEnvironmentPreparedEvent>, Ordered {

	/** Switches off what Boot would write, start or migrate. */
	private static final Map<String, Object> OVERRIDES = Map.of("spring.main.banner-mode", "off", "logging.file.name",
			"", "logging.file.path", "", "spring.docker.compose.enabled", "false", "spring.flyway.enabled", "false",
			"spring.liquibase.enabled", "false", "spring.sql.init.mode", "never", "spring.jpa.hibernate.ddl-auto",
			"none", "management.health.defaults.enabled", "false", "management.defaults.metrics.export.enabled",
			"false");

	private static final String SOURCE = "stoma check";

	/** After the configuration files have been read, and before logging is set up. */
	@Override
	public int getOrder() {
		return LoggingApplicationListener.DEFAULT_ORDER - 1;
	}

	@Override
	public void onApplicationEvent(ApplicationEnvironmentPreparedEvent event) {
		if (isAsked(event.getEnvironment())) {
			prepare(event.getSpringApplication(), event.getEnvironment());
		}
	}

	private static boolean isAsked(ConfigurableEnvironment environment) {
		return !SpringCloudInternals.isBootstrap(environment)
				&& Binder.get(environment).bind("stoma.check", Boolean.class).orElse(false);
	}

	private static void prepare(SpringApplication application, ConfigurableEnvironment environment) {
		DryRun.begin();
		NativeLibraries.switchOff();
		Map<String, Object> overrides = new HashMap<>(OVERRIDES);
		overrides.put("spring.main.register-shutdown-hook", "false");
		overrides.put("logging.threshold.console",
				"OFF".equals(environment.getProperty("logging.threshold.console")) ? "OFF" : "ERROR");
		if (ClassUtils.isPresent("ch.qos.logback.classic.LoggerContext", application.getClassLoader())) {
			overrides.put("logging.config", "classpath:dev/stoma/autoconfigure/check-logback.xml");
		}
		environment.getPropertySources().addFirst(new MapPropertySource(SOURCE, overrides));
		StomaSettings settings = new GatewayConfig(environment.getPropertySources()).settings();
		List<Fault> unset = settings.checkAllowUnset ? UnsetProperties.remove(environment) : List.of();
		application.addInitializers((context) -> {
			context.addApplicationListener(new Run(context, settings, unset));
			// Spring holds an event back until the post-processors are in place, and
			// sends it before it creates other beans.
			context.addBeanFactoryPostProcessor((beans) -> context.publishEvent(new BeansDefined(context)));
		});
	}

	private record Run(ConfigurableApplicationContext context, StomaSettings settings,
			List<Fault> unset) implements ApplicationListener<BeansDefined> {

		@Override
		public boolean supportsAsyncExecution() {
			return false;
		}

		@Override
		public void onApplicationEvent(BeansDefined event) {
			CheckReport report = check();
			CheckReceiver receiver = this.context.getBeanFactory()
				.getBeanProvider(CheckReceiver.class, false)
				.getIfUnique();
			if (receiver != null) {
				receiver.receive(report);
				throw new SpringApplication.AbandonedRunException();
			}
			System.out.println(
					(this.settings.checkFormat == StomaSettings.CheckFormat.JSON) ? report.toJson() : report.toText());
			// The beans are not closed, because a meter registry or an exporter would
			// send what it holds.
			System.exit(report.exitCode());
		}

		private CheckReport check() {
			if (!OnStomaEnabled.isEnabled(this.context.getEnvironment())) {
				return new CheckReport(0, List.of(), List
					.of(new Fault(null, null, "enabled", null, "The gateway is switched off, so nothing was checked")),
						List.of());
			}
			try {
				CheckReport report = this.context.getBean(GatewayLoader.class).check();
				return new CheckReport(report.routeCount(), report.faults(), report.warnings(),
						Stream.concat(report.unchecked().stream(), this.unset.stream()).toList());
			}
			catch (RuntimeException ex) {
				return CheckReport.ofFailure(ex);
			}
		}

	}

	private static final class BeansDefined extends ApplicationEvent {

		private static final long serialVersionUID = 1L;

		BeansDefined(Object source) {
			super(source);
		}

	}

}
