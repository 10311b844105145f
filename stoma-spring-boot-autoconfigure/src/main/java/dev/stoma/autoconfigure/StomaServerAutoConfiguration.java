package dev.stoma.autoconfigure;

import java.time.Duration;
import java.util.Map;

import dev.stoma.internal.hooks.Hook;
import dev.stoma.internal.hooks.HookCheck;
import dev.stoma.internal.hooks.NettyServerFactory;
import dev.stoma.internal.support.message.SyntheticRequest;
import dev.stoma.internal.web.GatewayEngine;
import dev.stoma.internal.web.NettyServerCustomization;
import reactor.netty.http.server.HttpServer;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.web.server.WebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.context.ApplicationListener;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.event.ContextRefreshedEvent;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.Environment;
import org.springframework.core.env.MapPropertySource;

/**
 * Adapts Reactor Netty's server to a gateway's traffic, and warns of each hook into
 * Reactor Netty or Spring that does not fit.
 */
@AutoConfiguration
@Conditional(OnStomaEnabled.class)
@ConditionalOnClass(WebServerFactoryCustomizer.class)
public final class StomaServerAutoConfiguration {

	private static final Duration DEFAULT_PHASE_TIMEOUT = Duration.ofSeconds(30);

	@Bean
	DrainLifecycle stomaDrainLifecycle(Environment environment) {
		return new DrainLifecycle(!"immediate".equalsIgnoreCase(environment.getProperty("server.shutdown", "").strip()),
				Binder.get(environment)
					.bind("spring.lifecycle.timeout-per-shutdown-phase", Duration.class)
					.orElse(DEFAULT_PHASE_TIMEOUT));
	}

	@Bean
	WebServerFactoryCustomizer<WebServerFactory> stomaServerCustomizer(ObjectProvider<GatewayEngine> engine,
			DrainLifecycle lifecycle, Environment environment) {
		return (factory) -> {
			NettyServerCustomization customization = new NettyServerCustomization(engine.getObject(),
					SyntheticRequest.basePath(environment));
			if (NettyServerFactory.customize(factory, customization::applyTo)) {
				lifecycle.add(customization.server());
				HookCheck.misfitsOf(HttpServer.create()).forEach(Hook::warn);
			}
			else {
				Hook.SERVER_FACTORY.warn();
			}
		};
	}

	@Bean
	ApplicationListener<ContextRefreshedEvent> stomaHookCheck(ConfigurableApplicationContext context) {
		HookCheck.misfitsOf(context.getEnvironment(), context.getClassLoader()).forEach(Hook::warn);
		return (event) -> HookCheck.misfitsOf(event.getApplicationContext()).forEach(Hook::warn);
	}

	/** Boot's default of 8KB would refuse the tokens of users who are in many groups. */
	@Bean
	static BeanFactoryPostProcessor stomaHeaderSizeDefault(ConfigurableEnvironment environment) {
		return (beans) -> environment.getPropertySources()
			.addLast(new MapPropertySource("stomaDefaults", Map.of("server.max-http-request-header-size", "24KB")));
	}

}
