package dev.stoma.internal.inprocess;

import java.util.List;

import reactor.core.publisher.Mono;

import org.springframework.beans.factory.BeanFactory;
import org.springframework.http.HttpStatus;
import org.springframework.http.codec.HttpMessageReader;
import org.springframework.http.codec.HttpMessageWriter;
import org.springframework.http.codec.ServerCodecConfigurer;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerRequest;
import org.springframework.web.reactive.function.server.ServerResponse;
import org.springframework.web.reactive.result.view.ViewResolver;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebHandler;

/**
 * A router function as a handler, with the application's own codecs and views.
 */
final class RouterHandler implements WebHandler, ServerResponse.Context {

	private final RouterFunction<?> router;

	private final List<HttpMessageReader<?>> readers;

	private final List<HttpMessageWriter<?>> writers;

	private final List<ViewResolver> views;

	RouterHandler(RouterFunction<?> router, BeanFactory beans) {
		ServerCodecConfigurer codecs = beans.getBeanProvider(ServerCodecConfigurer.class)
			.getIfUnique(ServerCodecConfigurer::create);
		this.router = router;
		this.readers = codecs.getReaders();
		this.writers = codecs.getWriters();
		this.views = beans.getBeanProvider(ViewResolver.class).orderedStream().toList();
	}

	@Override
	public Mono<Void> handle(ServerWebExchange exchange) {
		ServerRequest request = ServerRequest.create(exchange, this.readers);
		exchange.getAttributes().put(RouterFunctions.REQUEST_ATTRIBUTE, request);
		return this.router.route(request)
			.switchIfEmpty(Mono.error(() -> new ResponseStatusException(HttpStatus.NOT_FOUND)))
			.flatMap((handler) -> handler.handle(request))
			.flatMap((response) -> response.writeTo(exchange, this));
	}

	@Override
	public List<HttpMessageWriter<?>> messageWriters() {
		return this.writers;
	}

	@Override
	public List<ViewResolver> viewResolvers() {
		return this.views;
	}

}
