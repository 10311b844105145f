package dev.stoma.internal.upstream;

import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;

import dev.stoma.GatewayResponse;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.support.body.BufferBudget;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.SetCookies;
import dev.stoma.internal.support.http.SpringHeaders;
import dev.stoma.internal.support.message.DataBuffers;
import dev.stoma.internal.support.message.MessageParts;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.publisher.BaseSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.SignalType;

import org.springframework.http.ResponseCookie;
import org.springframework.util.Assert;
import org.springframework.web.reactive.function.BodyExtractors;
import org.springframework.web.reactive.function.client.ClientRequest;
import org.springframework.web.reactive.function.client.ClientResponse;
import org.springframework.web.reactive.function.client.ExchangeStrategies;

/**
 * The responses that one run of the filters has received, and the one that it ends with.
 */
final class FilterResults {

	private final Exchange exchange;

	private final List<FilterResponse.Source> received = new CopyOnWriteArrayList<>();

	FilterResults(Exchange exchange) {
		this.exchange = exchange;
	}

	/** Offers an upstream's response to the filters. */
	ClientResponse offer(GatewayResponse response, ClientRequest request, ExchangeStrategies strategies) {
		FilterResponse offered = FilterResponse.of(response, request, strategies);
		this.received.add(offered.source());
		return offered;
	}

	/**
	 * Turns what the filters returned into the route's response, and releases the rest.
	 */
	GatewayResponse accept(ClientResponse answer) {
		FilterResponse own = (answer instanceof FilterResponse known && this.received.contains(known.source())) ? known
				: null;
		FilterResponse.Source source = (own != null) ? own.source()
				: this.received.isEmpty() ? null : this.received.get(this.received.size() - 1);
		int status = answer.statusCode().value();
		HttpHeaders headers = headers(answer, source);
		boolean tunnel = source != null && MessageParts.of(source.response()).tunnel() != null;
		GatewayResponse result;
		// After a 101 there is no body to change.
		if (source != null && (tunnel ? status == 101 : own != null && own.isBodyKept())) {
			result = source.response();
			Assert.state(tunnel || MessageParts.of(result).payload().isAvailable(),
					"A filter read the response's body, and returned the response without it. Put a body back with mutate().body(...)");
			this.received.remove(source);
			release(SignalType.CANCEL);
		}
		else {
			result = withNewBody(answer, source);
			headers.remove(HttpHeaderNames.CONTENT_LENGTH);
		}
		Assert.state(status >= 200 || (tunnel && status == 101), "A filter answered with an interim status");
		MessageParts.of(result).headers(headers);
		return (result.status() == status) ? result : result.status(status);
	}

	private GatewayResponse withNewBody(ClientResponse answer, FilterResponse.@Nullable Source source) {
		GatewayResponse result = GatewayResponse.of(answer.statusCode().value())
			.origin(GatewayResponse.Origin.UPSTREAM);
		MessageParts parts = MessageParts.of(result);
		// The headers may still give the length of the old body.
		parts.source(bodyOf(answer, Payload.UNKNOWN_LENGTH, this.exchange.lifetime().account()));
		if (source != null) {
			parts.trailers(MessageParts.of(source.response()).trailers());
		}
		// The new body may be made from theirs, so they last as long as it does.
		this.received.forEach((each) -> MessageParts.of(each.response()).claim(result));
		result.onEnd(this::release);
		this.exchange.lifetime().track(result);
		return result;
	}

	private static HttpHeaders headers(ClientResponse answer, FilterResponse.@Nullable Source source) {
		org.springframework.http.HttpHeaders edited = answer.headers().asHttpHeaders();
		HttpHeaders headers = (source != null) ? source.headers().merge(edited, (name) -> false)
				: SpringHeaders.toWire(edited);
		IdentityHashMap<ResponseCookie, String> dropped = new IdentityHashMap<>(
				(source != null) ? source.cookies() : Map.of());
		List<String> lines = new ArrayList<>(headers.getAll(HttpHeaderNames.SET_COOKIE));
		List<String> before = List.copyOf(lines);
		List<ResponseCookie> parsed = before.stream().map(SetCookies::parse).filter(Objects::nonNull).toList();
		// A response from another client has each cookie both as a header and as an
		// object.
		answer.cookies()
			.values()
			.stream()
			.flatMap(List::stream)
			.filter((cookie) -> dropped.remove(cookie) == null && parsed.stream()
				.noneMatch((line) -> line.getName().equals(cookie.getName())
						&& line.getValue().equals(cookie.getValue()) && !(answer instanceof FilterResponse)))
			.forEach((cookie) -> lines.add(HeaderText.clean(cookie.toString())));
		if (answer instanceof FilterResponse) {
			dropped.values().forEach(lines::remove);
		}
		return lines.equals(before) ? headers : headers.set("Set-Cookie", lines);
	}

	/** Ends every response that is not the result. */
	void release(SignalType signal) {
		this.received.forEach((source) -> MessageParts.of(source.response()).end(signal));
	}

	/** The body of a response from outside the gateway's connector. */
	static Payload bodyOf(ClientResponse response, long length, BufferBudget.Account account) {
		return payload(DataBuffers.toBytes(response.body(BodyExtractors.toDataBuffers())), length, account);
	}

	/**
	 * A payload over a stream whose source holds a connection until it is subscribed to.
	 */
	static Payload payload(Flux<byte[]> chunks, long length, BufferBudget.Account account) {
		AtomicBoolean subscribed = new AtomicBoolean();

		return Payload.of(Flux.defer(() -> subscribed.getAndSet(true) ? Flux.error(discarded()) : chunks)
			.map(Unpooled::wrappedBuffer), length, () -> {
				if (!subscribed.getAndSet(true)) {
					chunks.onErrorComplete().subscribe(new BaseSubscriber<>() {

						@Override
						protected void hookOnSubscribe(Subscription subscription) {
							cancel();
						}

					});
				}
			}, account);
	}

	private static CancellationException discarded() {
		return new CancellationException("The response was discarded");
	}

}
