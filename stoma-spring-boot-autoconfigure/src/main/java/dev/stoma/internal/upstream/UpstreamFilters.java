package dev.stoma.internal.upstream;

import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.proxy.ConnectionPool;
import dev.stoma.internal.proxy.PoolCache;
import dev.stoma.internal.support.message.MessageParts;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.util.Assert;
import org.springframework.util.unit.DataSize;
import org.springframework.web.reactive.function.client.ClientRequest;
import org.springframework.web.reactive.function.client.ClientResponse;
import org.springframework.web.reactive.function.client.ExchangeFilterFunction;
import org.springframework.web.reactive.function.client.WebClient;

/**
 * The {@link WebClient} of an upstream that has {@code filters} or a {@code web-client}.
 * Other upstreams never come here.
 */
final class UpstreamFilters implements AutoCloseable {

	/** A body up to this size is read first, so that a filter can send it again. */
	private static final DataSize MAX_REPLAYED = DataSize.ofKilobytes(256);

	private static final String CALL = FilteredCall.class.getName();

	private final WebClient client;

	private final ConnectionOptions connection;

	/** For the servers that filters send requests to instead. */
	private final PoolCache otherServers = new PoolCache();

	UpstreamFilters(List<ExchangeFilterFunction> filters, @Nullable WebClient application,
			ConnectionOptions connection) {

		this.connection = connection.withTlsName(null);
		WebClient.Builder builder = (application != null)
				? application.mutate().filter((request, next) -> withCall(request, (call) -> call.send(request, next)))
				: WebClient.builder()
					.exchangeFunction((request) -> withCall(request, (call) -> call.send(request, null)));
		ExchangeFilterFunction first = (request, next) -> withCall(request, (call) -> call.enter(request, next));
		this.client = builder
			.filters((all) -> all.addAll(0, Stream.concat(Stream.of(first), filters.stream()).toList()))
			.build();
	}

	/**
	 * A filter may lose either the attributes, by building a new request, or the context.
	 */
	private static Mono<ClientResponse> withCall(ClientRequest request,
			Function<FilteredCall, Mono<ClientResponse>> step) {
		return Mono.deferContextual((context) -> {
			Object call = request.attribute(CALL).or(() -> context.getOrEmpty(CALL)).orElse(null);
			Assert.state(call != null,
					"A filter sent a request that has neither the attributes nor the Reactor context of the one it was given");
			return step.apply((FilteredCall) call);
		});
	}

	/** Readies the request's body, once for all attempts. */
	static Mono<?> bufferIfSmall(GatewayRequest request) {
		long length = MessageParts.of(request).payload().length();
		// With Expect, the upstream decides whether the body is wanted.
		return (length > 0 && length <= MAX_REPLAYED.toBytes() && request.header("Expect") == null)
				? request.body().buffer(MAX_REPLAYED) : Mono.empty();
	}

	/** Runs the filters and whatever calls they make. */
	Mono<GatewayResponse> send(FilteredCall call) {
		return call.complete(this.client.method(call.method())
			.uri(call.url())
			.attribute(CALL, call)
			.attribute(GatewayExchange.class.getName(), call.exchange())
			.exchangeToMono((placeholder) -> Mono.just(call.answer()))
			.contextWrite((context) -> context.put(CALL, call)));
	}

	Mono<ConnectionPool> poolFor(UpstreamUrl server) {
		return this.otherServers.get(this.connection.origin(server));
	}

	@Override
	public void close() {
		this.otherServers.close();
	}

}
