package dev.stoma;

import java.util.ArrayList;
import java.util.Arrays;

import reactor.core.publisher.Mono;

import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.server.WebHandler;

/**
 * What a route ends at. Use a static method, or implement it to answer in process; such a
 * bean can be named by {@code handler} in YAML.
 */
@FunctionalInterface
public interface Upstream {

	/**
	 * Answers a request.
	 * @param exchange the request as the policies left it
	 * @return the response
	 */
	Mono<GatewayResponse> send(GatewayExchange exchange);

	/** An HTTP or HTTPS address, whose path is a prefix; or {@code lb://name}. */
	static UpstreamSpec url(String url) {
		return new UpstreamSpec().with((options) -> options.url = url);
	}

	/** A pool of addresses of equal weight. {@link UpstreamSpec#target} adds more. */
	static UpstreamSpec urls(String... urls) {
		UpstreamSpec pool = new UpstreamSpec().with((options) -> options.urls = new ArrayList<>());
		Arrays.stream(urls).forEach((url) -> pool.target(url, 1));
		return pool;
	}

	/** An entry of {@code stoma.upstreams}. */
	static Upstream named(String name) {
		return new UpstreamSpec().with((options) -> options.name = name);
	}

	/** A handler, with the options for paths and headers in front of it. */
	static UpstreamSpec handler(Upstream handler) {
		return new UpstreamSpec().with((options) -> options.handler = handler);
	}

	/** A router function, called in process with the rewritten path. */
	static UpstreamSpec service(RouterFunction<?> service) {
		return new UpstreamSpec().with((options) -> options.service = service);
	}

	/** A web handler, called in process with the rewritten path. */
	static UpstreamSpec webHandler(WebHandler service) {
		return new UpstreamSpec().with((options) -> options.service = service);
	}

	/** The application's own controllers. */
	static UpstreamSpec local() {
		return new UpstreamSpec().with((options) -> options.local = true);
	}

	/** An AWS Lambda function, by name or ARN. */
	static UpstreamSpec lambda(String function) {
		return new UpstreamSpec().withLambda((lambda) -> lambda.function = function);
	}

}
