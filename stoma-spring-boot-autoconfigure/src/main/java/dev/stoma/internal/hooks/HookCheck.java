package dev.stoma.internal.hooks;

import java.lang.reflect.Method;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;

import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.embedded.EmbeddedChannel;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Mono;
import reactor.netty.ConnectionObserver;
import reactor.netty.http.server.HttpServer;
import reactor.netty.http.server.HttpServerConfig;
import reactor.netty.http.server.HttpServerRequest;

import org.springframework.boot.env.OriginTrackedMapPropertySource;
import org.springframework.boot.origin.TextResourceOrigin;
import org.springframework.context.ApplicationContext;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.PropertySource;
import org.springframework.http.server.reactive.HttpHandler;
import org.springframework.http.server.reactive.ReactorHttpHandlerAdapter;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Finds the hooks that do not fit the library versions at hand.
 */
public final class HookCheck {

	private static final String REQUEST = "GET / HTTP/1.1\r\nHost: localhost\r\n\r\n";

	private HookCheck() {
	}

	/**
	 * Passes a request through this server's pipeline, in memory, and tries each hook.
	 */
	public static Set<Hook> misfitsOf(HttpServer server) {
		Set<Hook> misfits = EnumSet.of(Hook.REQUEST_EVENTS, Hook.REQUEST_QUEUE, Hook.APPLICATION_BRIDGE,
				Hook.HTTP_CODEC, Hook.WEBFLUX_MESSAGES, Hook.REMOTE_ADDRESS, Hook.EPOLL_FLAGS, Hook.AUTO_READ);
		strike(misfits, Hook.AUTO_READ, AutoRead.FLAG != null);
		strike(misfits, Hook.EPOLL_FLAGS, EpollInternals.fits());
		InetSocketAddress client = new InetSocketAddress(InetAddress.getLoopbackAddress(), 1);
		List<ConnectionObserver.State> states = new ArrayList<>();
		HttpHandler application = (request, response) -> {
			strike(misfits, Hook.WEBFLUX_MESSAGES,
					SpringInternals.isUndecorated(request) && SpringInternals.isUndecorated(response));
			// Reactor Netty reads the address only if it has the protocol's library.
			strike(misfits, Hook.REMOTE_ADDRESS, client.equals(request.getRemoteAddress()) || !ClassUtils
				.isPresent("io.netty.handler.codec.haproxy.HAProxyMessageDecoder", HttpServer.class.getClassLoader()));
			return Mono.empty();
		};
		HttpServerConfig config = server.childObserve((connection, state) -> {
			if (connection instanceof HttpServerRequest) {
				states.add(state);
			}
		}).handle(new ReactorHttpHandlerAdapter(application)).configuration();
		EmbeddedChannel channel = new EmbeddedChannel() {

			@Override
			protected SocketAddress localAddress0() {
				return new InetSocketAddress(InetAddress.getLoopbackAddress(), 80);
			}

			@Override
			protected SocketAddress remoteAddress0() {
				return localAddress0();
			}

		};
		try {
			channel.pipeline().addLast(config.channelInitializer(config.childObserver(), null, true));
			ServerPipeline.setRemoteAddress(channel, client);
			channel.writeInbound(Unpooled.copiedBuffer(REQUEST, StandardCharsets.US_ASCII));
			strike(misfits, Hook.REQUEST_EVENTS, states.contains(ConnectionObserver.State.CONFIGURED)
					&& states.contains(ConnectionObserver.State.DISCONNECTING));
			strike(misfits, Hook.REQUEST_QUEUE,
					ServerPipeline.addBeforeRequestQueue(channel, new ChannelDuplexHandler()));
			strike(misfits, Hook.APPLICATION_BRIDGE,
					ServerPipeline.addBeforeApplication(channel, new ChannelDuplexHandler()));
			strike(misfits, Hook.HTTP_CODEC, ServerPipeline.replaceHttpCodec(channel, new ChannelDuplexHandler()));
			channel.finishAndReleaseAll();
		}
		catch (RuntimeException | LinkageError ex) {
			LoggerFactory.getLogger(HookCheck.class).warn("Could not try a request on Reactor Netty's pipeline", ex);
		}
		return misfits;
	}

	private static void strike(Set<Hook> misfits, Hook hook, boolean fits) {
		if (fits) {
			misfits.remove(hook);
		}
	}

	/** Tries the hooks into Spring Security and Boot's configuration files. */
	public static Set<Hook> misfitsOf(ConfigurableEnvironment environment, @Nullable ClassLoader classes) {
		Set<Hook> misfits = EnumSet.of(Hook.SECURITY_FILTER, Hook.SECURITY_EXCEPTIONS, Hook.CONFIG_FILES);
		strike(misfits, Hook.SECURITY_FILTER,
				!ClassUtils.isPresent("org.springframework.security.config.web.server.ServerHttpSecurity", classes)
						|| ClassUtils.isPresent(SecurityInternals.CONFIGURATION, classes));
		strike(misfits, Hook.SECURITY_EXCEPTIONS,
				!ClassUtils.isPresent("org.springframework.security.core.Authentication", classes)
						|| (ClassUtils.isPresent(SecurityInternals.ACCESS_DENIED, classes)
								&& ClassUtils.isPresent(SecurityInternals.UNAUTHENTICATED, classes)));
		strike(misfits, Hook.CONFIG_FILES,
				environment.getPropertySources().stream().anyMatch(SpringInternals::isConfigFile)
						|| environment.getPropertySources().stream().noneMatch(HookCheck::isApplicationFile));
		return misfits;
	}

	private static boolean isApplicationFile(PropertySource<?> source) {
		return source instanceof OriginTrackedMapPropertySource file && file.getPropertyNames().length > 0
				&& file.getOrigin(file.getPropertyNames()[0]) instanceof TextResourceOrigin origin
				&& origin.getResource() != null
				&& String.valueOf(origin.getResource().getFilename()).startsWith("application.");
	}

	/**
	 * Tries the hooks that need a context with all its beans: the application's, or a
	 * child.
	 */
	public static Set<Hook> misfitsOf(ApplicationContext context) {
		Set<Hook> misfits = EnumSet.noneOf(Hook.class);
		Method namespace = ReflectionUtils.findMethod(context.getClass(), "getServerNamespace");
		if (namespace != null && "management".equals(ReflectionUtils.invokeMethod(namespace, context))
				&& !SpringInternals.isManagementContext(context)) {
			misfits.add(Hook.MANAGEMENT_CONTEXT);
		}
		if (context.containsBean(SecurityInternals.CONFIGURATION) && !SecurityInternals.hasWebFilter(context)) {
			misfits.add(Hook.SECURITY_FILTER);
		}
		return misfits;
	}

}
