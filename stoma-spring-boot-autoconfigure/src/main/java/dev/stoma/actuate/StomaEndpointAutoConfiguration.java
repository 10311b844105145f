package dev.stoma.actuate;

import dev.stoma.internal.web.GatewayEngine;

import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;

/**
 * Adds the {@link StomaEndpoint} to an application that has Actuator and exposes it.
 */
@AutoConfiguration(afterName = "dev.stoma.autoconfigure.StomaAutoConfiguration")
@ConditionalOnClass(ConditionalOnAvailableEndpoint.class)
@ConditionalOnBean(GatewayEngine.class)
public final class StomaEndpointAutoConfiguration {

	@Bean
	@ConditionalOnAvailableEndpoint
	StomaEndpoint stomaEndpoint(GatewayEngine engine, ConfigurableListableBeanFactory beans) {
		return new StomaEndpoint(engine, beans);
	}

}
