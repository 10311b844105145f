package dev.stoma.internal.inprocess;

import java.time.Duration;

import dev.stoma.Upstream;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.support.options.UpstreamOptions;

import org.springframework.beans.factory.BeanFactory;
import org.springframework.util.Assert;
import org.springframework.util.ClassUtils;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.server.WebHandler;

/**
 * Makes the upstreams that need no connection pool of the gateway's. A fault is an
 * {@link IllegalArgumentException}.
 */
public final class InProcessUpstreams {

	private InProcessUpstreams() {
	}

	/** Calls a {@code RouterFunction} or a {@code WebHandler}. */
	public static Upstream service(Object bean, BeanFactory beans) {
		if (bean instanceof RouterFunction<?> router) {
			return service(new RouterHandler(router, beans), beans);
		}
		if (bean instanceof WebHandler handler) {
			return new WebHandlerUpstream((exchange) -> handler);
		}
		throw new IllegalArgumentException(
				"The bean must be a RouterFunction or a WebHandler, not " + bean.getClass().getName());
	}

	/** Calls the filters after the gateway's, and the application's controllers. */
	public static Upstream local() {
		return new WebHandlerUpstream(LocalHandler::new);
	}

	/** Invokes an AWS Lambda function. The result is {@link AutoCloseable}. */
	public static Upstream lambda(UpstreamOptions.Lambda options, Duration connectTimeout, Duration responseTimeout,
			FaultReporter reporter) {
		require("software.amazon.awssdk.services.lambda.LambdaAsyncClient", "lambda");
		require("software.amazon.awssdk.http.nio.netty.NettyNioAsyncHttpClient", "netty-nio-client");
		return LambdaUpstream.create(options, connectTimeout, responseTimeout, reporter);
	}

	private static void require(String className, String artifact) {
		Assert.isTrue(ClassUtils.isPresent(className, InProcessUpstreams.class.getClassLoader()),
				"A Lambda upstream needs the dependency software.amazon.awssdk:" + artifact);
	}

}
