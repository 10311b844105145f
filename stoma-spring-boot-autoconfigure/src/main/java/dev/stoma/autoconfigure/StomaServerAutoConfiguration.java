package dev.stoma.autoconfigure;

import dev.stoma.internal.hooks.Hook;
import dev.stoma.internal.hooks.HookCheck;
import dev.stoma.internal.hooks.NettyServerFactory;
import dev.stoma.internal.web.NettyServerCustomization;
import reactor.netty.http.server.HttpServer;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.web.server.WebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.context.ApplicationListener;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.event.ContextRefreshedEvent;

/**
 * Adapts Reactor Netty's server to a gateway's traffic, and warns of each hook into
 * Reactor Netty or Spring that does not fit.
 */
@AutoConfiguration
@Conditional(OnStomaEnabled.class)
@ConditionalOnClass(WebServerFactoryCustomizer.class)
public final class StomaServerAutoConfiguration {

	@Bean
	WebServerFactoryCustomizer<WebServerFactory> stomaServerCustomizer() {
		return (factory) -> {
			if (NettyServerFactory.customize(factory, NettyServerCustomization::applyTo)) {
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

}
