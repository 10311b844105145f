package dev.stoma.autoconfigure;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;

import dev.stoma.GatewayExchange;
import dev.stoma.internal.config.OptionHints;
import dev.stoma.internal.hooks.HookHints;
import org.jspecify.annotations.Nullable;

import org.springframework.aot.hint.MemberCategory;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;

/** The reflection, proxies and resources that the gateway uses, for AOT processing. */
final class StomaRuntimeHints implements RuntimeHintsRegistrar {

	/** What an expression can call methods on. */
	private static final List<Class<?>> EXPRESSION_VALUES = List.of(String.class, Number.class, List.class, Set.class,
			Map.class);

	@Override
	public void registerHints(RuntimeHints hints, @Nullable ClassLoader classLoader) {
		new OptionHints(hints.reflection()).registerBuiltIn();
		HookHints.register(hints, classLoader);
		EXPRESSION_VALUES
			.forEach((type) -> hints.reflection().registerType(type, MemberCategory.INVOKE_PUBLIC_METHODS));
		// The endpoint's explain shows a condition a proxy of the exchange.
		hints.proxies().registerJdkProxy(GatewayExchange.class);
		hints.reflection().registerType(GatewayExchange.class, MemberCategory.INVOKE_PUBLIC_METHODS);
		hints.resources().registerPattern("META-INF/dev.stoma.policies");
		hints.resources().registerPattern("META-INF/resources/webjars/uplot/*/dist/uPlot.*");
		resources(classLoader).forEach(hints.resources()::registerPattern);
	}

	/** The files that lie among the classes, such as Redis's scripts. */
	private static List<String> resources(@Nullable ClassLoader classLoader) {
		try {
			List<String> names = new ArrayList<>();
			for (Resource resource : new PathMatchingResourcePatternResolver(classLoader)
				.getResources("classpath*:dev/stoma/**/*.*")) {
				String url = resource.getURL().toString();
				if (!url.endsWith(".class")) {
					names.add(url.substring(url.lastIndexOf("dev/stoma/")));
				}
			}
			return names;
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

}
