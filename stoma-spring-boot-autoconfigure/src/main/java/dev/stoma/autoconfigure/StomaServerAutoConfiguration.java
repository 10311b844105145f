package dev.stoma.autoconfigure;

import java.lang.reflect.Array;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.function.UnaryOperator;

import dev.stoma.internal.web.NettyServerCustomization;
import reactor.netty.http.server.HttpServer;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.web.server.WebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.util.ReflectionUtils;

/** Applies {@link NettyServerCustomization} to Boot's Reactor Netty server. */
@AutoConfiguration
@Conditional(OnStomaEnabled.class)
@ConditionalOnClass(WebServerFactoryCustomizer.class)
public final class StomaServerAutoConfiguration {

	@Bean
	WebServerFactoryCustomizer<WebServerFactory> stomaServerCustomizer() {
		return (factory) -> customize(factory, NettyServerCustomization::applyTo);
	}

	/**
	 * By reflection, because Boot 3 and Boot 4 have these types in different packages.
	 */
	private static void customize(WebServerFactory factory, UnaryOperator<HttpServer> change) {
		Method add = ReflectionUtils.findMethod(factory.getClass(), "addServerCustomizers", (Class<?>[]) null);
		Class<?> type = (add != null) ? add.getParameterTypes()[0].getComponentType() : null;
		if (add == null || type == null || !type.getSimpleName().equals("NettyServerCustomizer")) {
			return;
		}
		Object customizers = Array.newInstance(type, 1);
		Array.set(customizers, 0,
				Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] { type },
						(proxy, method, arguments) -> method.getName().equals("equals") ? proxy == arguments[0]
								: method.invoke(change, arguments)));
		ReflectionUtils.invokeMethod(add, factory, customizers);
	}

}
