package dev.stoma.autoconfigure;

import java.util.ArrayList;
import java.util.Collection;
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
		return (model) -> endpoints.ifUnique((actuator) -> {
			model.reservedPaths = paths(actuator, environment);
			model.managementPaths = hasOwnPort(environment) ? withoutRoot(endpointPaths(actuator)) : null;
		});
	}

	private static List<String> paths(PathMappedEndpoints actuator, Environment environment) {
		List<String> paths = new ArrayList<>(
				actuator.getAdditionalPaths(WebServerNamespace.SERVER, EndpointId.of("health")));
		if (sharesPort(environment)) {
			paths.addAll(endpointPaths(actuator));
		}
		return withoutRoot(paths);
	}

	private static Collection<String> endpointPaths(PathMappedEndpoints actuator) {
		String base = actuator.getBasePath();
		return (base.isEmpty() || base.equals("/")) ? actuator.getAllPaths() : List.of(base);
	}

	private static List<String> withoutRoot(Collection<String> paths) {
		return paths.stream().filter((path) -> !path.replace("/", "").isEmpty()).toList();
	}

	private static boolean hasOwnPort(Environment environment) {
		return !sharesPort(environment) && environment.getProperty("management.server.port", Integer.class, -1) >= 0;
	}

	private static boolean sharesPort(Environment environment) {
		Integer port = environment.getProperty("management.server.port", Integer.class);
		return port == null || (port > 0 && port.equals(environment.getProperty("server.port", Integer.class, 8080)));
	}

}
