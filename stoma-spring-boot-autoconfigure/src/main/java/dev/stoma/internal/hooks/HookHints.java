package dev.stoma.internal.hooks;

import java.util.List;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.aot.hint.ExecutableMode;
import org.springframework.aot.hint.MemberCategory;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.util.ClassUtils;

/** The reflection and the proxies that the hooks use, for AOT processing. */
public final class HookHints {

	/** Types of other libraries whose methods are called by name, in Boot 3 or Boot 4. */
	private static final List<String> CALLED_BY_NAME = List.of(
			"org.springframework.boot.context.config.ConfigDataEnvironmentPostProcessor",
			"org.springframework.boot.web.embedded.netty.NettyReactiveWebServerFactory",
			"org.springframework.boot.reactor.netty.NettyReactiveWebServerFactory",
			"org.springframework.security.oauth2.core.OAuth2AuthenticatedPrincipal",
			"org.springframework.security.oauth2.jwt.Jwt", "io.github.resilience4j.circuitbreaker.CircuitBreakerConfig",
			"io.github.resilience4j.circuitbreaker.CircuitBreakerConfig$Builder");

	private static final List<String> PROXIED = List.of(
			"org.springframework.boot.web.embedded.netty.NettyServerCustomizer",
			"org.springframework.boot.reactor.netty.NettyServerCustomizer");

	private HookHints() {
	}

	public static void register(RuntimeHints hints, @Nullable ClassLoader classLoader) {
		Stream.concat(present(CALLED_BY_NAME, classLoader), present(PROXIED, classLoader))
			.forEach((type) -> hints.reflection().registerType(type, MemberCategory.INVOKE_PUBLIC_METHODS));
		present(PROXIED, classLoader).forEach(hints.proxies()::registerJdkProxy);
		if (AutoRead.FLAG != null) {
			hints.reflection().registerField(AutoRead.FLAG);
		}
		if (EpollInternals.SET_FLAG != null) {
			hints.reflection().registerMethod(EpollInternals.SET_FLAG, ExecutableMode.INVOKE);
		}
	}

	private static Stream<Class<?>> present(List<String> names, @Nullable ClassLoader classLoader) {
		return names.stream()
			.filter((name) -> ClassUtils.isPresent(name, classLoader))
			.map((name) -> ClassUtils.resolveClassName(name, classLoader));
	}

}
