package dev.stoma.internal.inprocess;

import java.util.List;

import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.support.http.RequestTargets;
import reactor.core.publisher.Mono;

import org.springframework.context.ApplicationContext;
import org.springframework.http.HttpStatus;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilterChain;
import org.springframework.web.server.WebHandler;

/**
 * The rest of the application, as one request would have reached it.
 */
final class LocalHandler implements WebHandler {

	private final Exchange exchange;

	LocalHandler(Exchange exchange) {
		this.exchange = exchange;
	}

	@Override
	public Mono<Void> handle(ServerWebExchange bridged) {
		WebFilterChain application = this.exchange.shared().application();
		if (application == null || steersIntoActuator(bridged)) {
			return Mono.error(new ResponseStatusException(HttpStatus.NOT_FOUND));
		}
		return application.filter(bridged);
	}

	/**
	 * Spring Security has judged the path that the client sent. With a prefix stripped, a
	 * wildcard would let the client pick an endpoint that those rules guard.
	 */
	private boolean steersIntoActuator(ServerWebExchange bridged) {
		ApplicationContext context = bridged.getApplicationContext();
		String path = this.exchange.request().path();
		String pattern = this.exchange.pathPattern();
		if (context == null || path.equals(this.exchange.shared().inbound().path())
				|| (pattern.indexOf('*') < 0 && pattern.indexOf('{') < 0)) {
			return false;
		}
		List<String> base = RequestTargets
			.segments(context.getEnvironment().getProperty("management.endpoints.web.base-path", "/actuator"));
		List<String> segments = RequestTargets.segments(path);
		return !base.isEmpty() && segments.size() >= base.size() && segments.subList(0, base.size()).equals(base);
	}

}
