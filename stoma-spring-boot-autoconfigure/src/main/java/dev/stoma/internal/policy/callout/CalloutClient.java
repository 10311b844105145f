package dev.stoma.internal.policy.callout;

import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;

import dev.stoma.GatewayResponse;
import dev.stoma.internal.support.message.DataBuffers;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.core.io.buffer.DataBufferUtils;
import org.springframework.http.ResponseEntity;
import org.springframework.util.unit.DataSize;
import org.springframework.web.reactive.function.client.ClientRequest;
import org.springframework.web.reactive.function.client.WebClient;

/**
 * Makes one call, bounded in time and size.
 */
public record CalloutClient(WebClient client, Duration timeout, DataSize limit) {

	/** Never errors: a failure is part of the outcome. */
	Mono<CalloutResult> send(ClientRequest call) {
		AtomicReference<ResponseEntity<?>> head = new AtomicReference<>();
		return this.client.method(call.method())
			.uri(call.url())
			.headers((headers) -> call.headers().forEach(headers::put))
			.cookies((cookies) -> cookies.addAll(call.cookies()))
			.body(call.body())
			.retrieve()
			.onStatus((status) -> true, (reply) -> Mono.empty())
			.toEntityFlux((reply, context) -> reply.getBody())
			.doOnNext(head::set)
			.flatMap((reply) -> DataBufferUtils.join(Objects.requireNonNull(reply.getBody()),
					(int) this.limit.toBytes()))
			.map(DataBuffers::copyAndRelease)
			.defaultIfEmpty(new byte[0])
			.timeout(this.timeout)
			.map((bytes) -> new CalloutResult(reply(head.get(), bytes), null))
			.onErrorResume((error) -> Mono.just(new CalloutResult(reply(head.get(), new byte[0]), error)));
	}

	private static @Nullable GatewayResponse reply(@Nullable ResponseEntity<?> head, byte[] body) {
		if (head == null) {
			return null;
		}
		GatewayResponse reply = GatewayResponse.of(head.getStatusCode().value());
		reply.body().setBytes(body);
		reply.removeHeader("Content-Length");
		head.getHeaders().forEach((name, values) -> values.forEach((value) -> reply.addHeader(name, value)));
		return reply;
	}

	/**
	 * How a call ended.
	 *
	 * @param reply the reply, if at least its head came
	 * @param error why there is no whole reply
	 */
	record CalloutResult(@Nullable GatewayResponse reply, @Nullable Throwable error) {

		int status() {
			return (this.reply != null) ? this.reply.status() : 0;
		}

	}

}
