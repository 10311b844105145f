package dev.stoma.internal.policy.grpcweb;

import java.util.Base64;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.internal.support.http.Grpc;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.message.MessageParts;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Runs {@code grpc-web}. Messages stream in both directions, and are never parsed. */
public final class GrpcWebHandler implements Policy {

	private static final String NATIVE = "application/grpc";

	private static final String TEXT = NATIVE + "-web-text";

	private static final Pattern WEB = Pattern.compile("application/grpc-web(-text)?(\\+[\\w.-]+)?");

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		GatewayRequest request = exchange.request();
		Matcher type = WEB.matcher(HeaderText.mediaType(request.header("content-type")));
		if (!request.method().equals("POST") || !type.matches()) {
			return chain.next(exchange);
		}
		boolean sendsText = type.group(1) != null;
		boolean wantsText = sendsText || HeaderText.tokens(request.headers("accept"))
			.stream()
			.anyMatch((accepted) -> accepted.startsWith(TEXT));
		request.header("Content-Type", NATIVE + Objects.requireNonNullElse(type.group(2), ""));
		// A gRPC request has no trailers.
		MessageParts.of(request).trailers(null);
		if (sendsText && !request.body().isEmpty()) {
			request.body().setStream(Base64Decoder.decode(request.body().stream()));
		}
		return chain.next(exchange).doOnNext((response) -> translate(response, wantsText));
	}

	private static void translate(GatewayResponse response, boolean text) {
		String type = HeaderText.mediaType(response.header("content-type"));
		if (!Grpc.isNative(type)) {
			return;
		}
		response.header("Content-Type", (text ? TEXT : NATIVE + "-web") + type.substring(NATIVE.length()))
			.removeHeader("Trailer");
		boolean trailersOnly = response.header("grpc-status") != null || response.status() != 200;
		Flux<byte[]> body = response.body().stream();
		Flux<byte[]> frames = trailersOnly ? body
				: GrpcFrames.withTrailers(body, () -> takeTrailers(MessageParts.of(response)));
		// Each piece has its own padding, as the protocol allows, so that none waits for
		// the next.
		response.body().setStream(text ? frames.map(Base64.getEncoder()::encode) : frames);
	}

	/**
	 * Read only once the body has ended, so that what outer policies remove is gone too.
	 */
	private static HttpHeaders takeTrailers(MessageParts response) {
		Supplier<HttpHeaders> source = response.trailers();
		HttpHeaders trailers = (source != null) ? source.get() : EmptyHttpHeaders.INSTANCE;
		response.hideTrailers();
		return trailers;
	}

}
