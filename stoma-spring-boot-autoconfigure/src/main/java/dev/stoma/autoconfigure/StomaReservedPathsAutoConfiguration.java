package dev.stoma.autoconfigure;

import java.util.ArrayList;
import java.util.List;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.actuate.endpoint.EndpointId;
import org.springframework.boot.actuate.endpoint.web.PathMappedEndpoints;
import org.springframework.boot.actuate.endpoint.web.WebServerNamespace;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.core.env.Environment;

/**
 * Keeps wildcard routes off Actuator's paths.
 */
@AutoConfiguration
@Conditional(OnStomaEnabled.class)
@ConditionalOnClass(PathMappedEndpoints.class)
public final class StomaReservedPathsAutoConfiguration {

	@Bean
	ModelCustomizer stomaActuatorPaths(ObjectProvider<PathMappedEndpoints> endpoints, Environment environment) {
		return (model) -> endpoints.ifUnique((actuator) -> model.reservedPaths = paths(actuator, environment));
	}

	private static List<String> paths(PathMappedEndpoints actuator, Environment environment) {
		List<String> paths = new ArrayList<>(
				actuator.getAdditionalPaths(WebServerNamespace.SERVER, EndpointId.of("health")));
		if (sharesPort(environment)) {
			String base = actuator.getBasePath();
			paths.addAll((base.isEmpty() || base.equals("/")) ? actuator.getAllPaths() : List.of(base));
		}
		return paths.stream().filter((path) -> !path.replace("/", "").isEmpty()).toList();
	}

	private static boolean sharesPort(Environment environment) {
		Integer port = environment.getProperty("management.server.port", Integer.class);
		return port == null || (port > 0 && port.equals(environment.getProperty("server.port", Integer.class, 8080)));
	}

}
