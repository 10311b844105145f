package dev.stoma.test;

import java.util.List;

import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Signal;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.http.server.reactive.ServerHttpResponseDecorator;

/**
 * Reads a streamed body to its end before the client gets it. Spring's in-memory client
 * reads only once the exchange is over, and by then the gateway has released the stream.
 */
final class CollectedResponse extends ServerHttpResponseDecorator {

	CollectedResponse(ServerHttpResponse delegate) {
		super(delegate);
	}

	@Override
	public Mono<Void> writeWith(Publisher<? extends DataBuffer> body) {
		// As signals, so that a stream which breaks off still fails where the client
		// reads it.
		return Flux.<DataBuffer>from(body)
			.materialize()
			.collectList()
			.flatMap((List<Signal<DataBuffer>> signals) -> super.writeWith(
					Flux.fromIterable(signals).<DataBuffer>dematerialize()));
	}

}
