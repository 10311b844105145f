package dev.stoma.autoconfigure;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

import dev.stoma.Gateway;
import dev.stoma.internal.routing.ApplicationHandler;
import dev.stoma.internal.routing.PathShape;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.handler.AbstractUrlHandlerMapping;
import org.springframework.web.reactive.resource.ResourceWebHandler;
import org.springframework.web.reactive.result.method.RequestMappingInfo;
import org.springframework.web.reactive.result.method.annotation.RequestMappingHandlerMapping;
import org.springframework.web.util.pattern.PathPattern;

/** Lists the paths that the application's handler mappings serve. */
final class ApplicationHandlers {

	private static final Logger logger = LoggerFactory.getLogger(Gateway.class);

	private final List<ApplicationHandler> found = new ArrayList<>();

	private ApplicationHandlers() {
	}

	static List<ApplicationHandler> of(ListableBeanFactory beans) {
		ApplicationHandlers handlers = new ApplicationHandlers();
		beans.getBeansOfType(RequestMappingHandlerMapping.class).values().forEach(handlers::addControllers);
		beans.getBeansOfType(AbstractUrlHandlerMapping.class).values().forEach(handlers::addUrls);
		for (RouterFunction<?> router : beans.getBeansOfType(RouterFunction.class).values()) {
			RouterFunctionPaths.of(router)
				.forEach((mapping) -> handlers.add(mapping.path(), mapping.methods(), router));
		}
		return List.copyOf(handlers.found);
	}

	private void addControllers(RequestMappingHandlerMapping mapping) {
		for (RequestMappingInfo info : mapping.getHandlerMethods().keySet()) {
			Set<String> methods = info.getMethodsCondition()
				.getMethods()
				.stream()
				.map(Enum::name)
				.collect(Collectors.toSet());
			info.getPatternsCondition()
				.getPatterns()
				.forEach((pattern) -> add(pattern.getPatternString(), methods, null));
		}
	}

	private void addUrls(AbstractUrlHandlerMapping mapping) {
		mapping.getHandlerMap().forEach((pattern, handler) -> {
			if (!(handler instanceof ResourceWebHandler resources)) {
				add(pattern.getPatternString(), Set.of(), null);
			}
			// Boot maps /webjars/** in every application, with or without WebJars.
			else if (resources.getLocations().stream().anyMatch(Resource::exists)
					&& !servesOnlyStomasWebJars(pattern, resources)) {
				add(pattern.getPatternString(), Set.of("GET"), null);
			}
		});
	}

	/**
	 * The console and api-docs serve these two themselves, so adding them must not take
	 * /webjars from a route. A transformer shows that springdoc uses the mapping.
	 */
	private static boolean servesOnlyStomasWebJars(PathPattern pattern, ResourceWebHandler resources) {
		return pattern.getPatternString().equals("/webjars/**") && resources.getResourceTransformers().isEmpty()
				&& countWebJars("") == countWebJars("uplot/") + countWebJars("swagger-ui/");
	}

	private static int countWebJars(String folder) {
		try {
			return new PathMatchingResourcePatternResolver()
				.getResources("classpath*:META-INF/resources/webjars/" + folder).length;
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	private void add(@Nullable String pattern, Set<String> methods, @Nullable Object bean) {
		try {
			if (pattern != null) {
				this.found.add(new ApplicationHandler(PathShape.parse(pattern), methods, bean));
			}
		}
		catch (IllegalArgumentException ex) {
			logger.debug("The application's pattern {} cannot be compared with routes", pattern, ex);
		}
	}

}
