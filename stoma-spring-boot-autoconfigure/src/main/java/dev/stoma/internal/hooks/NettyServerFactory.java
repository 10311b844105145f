package dev.stoma.internal.hooks;

import java.lang.reflect.Array;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.function.Function;
import java.util.function.UnaryOperator;

import reactor.netty.http.server.HttpServer;

import org.springframework.util.ReflectionUtils;

/**
 * Reaches Boot's factory of Reactor Netty servers by reflection, because Boot 3 and Boot
 * 4 have it in different packages.
 */
public final class NettyServerFactory {

	private NettyServerFactory() {
	}

	/**
	 * Has the factory apply a change to each server that it makes.
	 * @return false if it is not a factory that this class knows
	 */
	public static boolean customize(Object factory, UnaryOperator<HttpServer> change) {
		Method add = ReflectionUtils.findMethod(factory.getClass(), "addServerCustomizers", (Class<?>[]) null);
		Class<?> type = (add != null && add.getParameterCount() == 1) ? add.getParameterTypes()[0].getComponentType()
				: null;
		if (add == null || type == null || !type.getSimpleName().equals("NettyServerCustomizer")
				|| !Function.class.isAssignableFrom(type)) {
			return false;
		}
		Object customizers = Array.newInstance(type, 1);
		Array.set(customizers, 0,
				Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] { type },
						(proxy, method, arguments) -> method.getName().equals("equals") ? proxy == arguments[0]
								: method.invoke(change, arguments)));
		ReflectionUtils.invokeMethod(add, factory, customizers);
		return true;
	}

}
