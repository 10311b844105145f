package dev.stoma.autoconfigure;

import java.time.Clock;

import dev.stoma.internal.exchange.RecordedBody;
import dev.stoma.internal.hooks.SecurityInternals;
import dev.stoma.internal.hooks.SpringInternals;
import dev.stoma.internal.reload.GatewayLoader;
import dev.stoma.internal.support.Leases;
import dev.stoma.internal.web.GatewayEngine;
import dev.stoma.internal.web.PreflightWebFilter;
import dev.stoma.internal.web.StomaWebFilter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.binder.MeterBinder;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.ImportRuntimeHints;
import org.springframework.core.env.Environment;
import org.springframework.http.server.reactive.HttpHandlerDecoratorFactory;

/**
 * The gateway and its web filter. They depend on no route or policy, so those may depend
 * on the gateway; the routes are built once every other bean exists.
 */
@AutoConfiguration
@Conditional(OnStomaEnabled.class)
@ImportRuntimeHints(StomaRuntimeHints.class)
public final class StomaAutoConfiguration {

	private static final int SECURITY_ORDER = -100;

	private static final int DEFAULT_MAX_URI_TAGS = 100;

	@Bean
	static PolicyBeansRegistrar stomaPolicyBeansRegistrar(ApplicationContext context) {
		return new PolicyBeansRegistrar(context);
	}

	@Bean
	static PolicyBeansAotProcessor stomaPolicyBeansAotProcessor() {
		return new PolicyBeansAotProcessor();
	}

	@Bean(destroyMethod = "stop")
	GatewayLoader stomaGatewayLoader(ApplicationContext context, PolicyBeansRegistrar registrar,
			ObjectProvider<Clock> clock, ObjectProvider<ModelCustomizer> customizers) {
		return new GatewayLoader(context, registrar.files(), clock.getIfUnique(Clock::systemUTC),
				(model) -> customizers.orderedStream().forEach((customizer) -> customizer.customize(model)));
	}

	@Bean
	GatewayEngine stomaGateway(GatewayLoader loader) {
		return loader.engine();
	}

	@Bean
	StomaWebFilter stomaWebFilter(GatewayEngine gateway, GatewayLoader loader) {
		return new StomaWebFilter(gateway, loader.settings().filterOrder);
	}

	@Bean
	@ConditionalOnClass(name = "org.springframework.security.web.server.WebFilterChainProxy")
	PreflightWebFilter stomaPreflightWebFilter(GatewayEngine gateway) {
		return new PreflightWebFilter(gateway, SECURITY_ORDER - 1);
	}

	@Bean
	HttpHandlerDecoratorFactory stomaBodyRecorder(GatewayEngine gateway) {
		return (handler) -> RecordedBody.around(handler, gateway.services().budget());
	}

	@Bean
	GatewayLifecycle stomaGatewayLifecycle(GatewayEngine gateway, GatewayLoader loader) {
		return new GatewayLifecycle(gateway, loader);
	}

	@Bean
	RefreshListener stomaRefreshListener(ObjectProvider<GatewayLoader> loader, ObjectProvider<Leases> leases) {
		return new RefreshListener(loader, leases);
	}

	@Bean
	ServiceDiscovery stomaServiceDiscovery(ApplicationContext context) {
		return new ServiceDiscovery(context);
	}

	@Bean
	ModelCustomizer stomaSpringSecurityCheck(ApplicationContext context, ObjectProvider<StomaWebFilter> filter) {
		return (model) -> {
			model.hasSpringSecurity = SecurityInternals.hasWebFilter(context);
			model.faults.reporter(null, null, model)
				.doubtUnless(!model.hasSpringSecurity || filter.getObject().getOrder() > SECURITY_ORDER, "filter-order",
						"Routes are served before Spring Security, whose order is " + SECURITY_ORDER
								+ ", so none of its rules apply to them. Give a higher order, and open paths with permitAll()");
		};
	}

	@Bean
	ModelCustomizer stomaApplicationHandlers(ApplicationContext context) {
		return (model) -> model.applicationHandlers = ApplicationHandlers.of(context);
	}

	@Bean
	ModelCustomizer stomaUriTagLimit(ApplicationContext context) {
		int limit = Binder.get(context.getEnvironment())
			.bind("management.metrics.web.server.max-uri-tags", Integer.class)
			.orElse(DEFAULT_MAX_URI_TAGS);
		return (model) -> model.maxUriTags = SpringInternals.limitsUriTags(context) ? limit : Integer.MAX_VALUE;
	}

	/** AOT processing settles conditions at build time. */
	@Bean
	ModelCustomizer stomaSwitchedOffCheck(Environment environment) {
		boolean enabled = OnStomaEnabled.isEnabled(environment);
		return (model) -> model.faults.reporter(null, null, model)
			.check(enabled, "enabled",
					"The application was processed ahead of time with the gateway on. To switch it off, build with this setting");
	}

	@Bean
	@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
	ModelCustomizer stomaServletRefusal() {
		return (model) -> model.faults.reporter(null, null, null)
			.reject("", "This is a servlet application, and the gateway runs on WebFlux. Remove Spring MVC's starter, "
					+ "or exclude spring-boot-starter-tomcat from it and set spring.main.web-application-type=reactive");
	}

	@Configuration(proxyBeanMethods = false)
	@ConditionalOnClass(name = "io.micrometer.core.instrument.MeterRegistry")
	static class Meters {

		@Bean
		MeterBinder stomaReloadGauge(GatewayEngine gateway) {
			return (registry) -> Gauge
				.builder("gateway.reload.faults", gateway, (engine) -> engine.refusedReload().size())
				.description("Faults for which the last reload of the configuration files was refused")
				.register(registry);
		}

	}

}
