package dev.stoma.internal.upstream;

import java.util.Objects;
import java.util.concurrent.TimeoutException;

import dev.stoma.GatewayException;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.hooks.SecurityInternals;
import dev.stoma.internal.proxy.ProxyFailure;
import dev.stoma.internal.support.http.CallFailures;
import org.jspecify.annotations.Nullable;

import org.springframework.web.ErrorResponse;
import org.springframework.web.reactive.function.client.WebClientRequestException;
import org.springframework.web.reactive.function.client.WebClientResponseException;

/** Says what an error that comes out of the filters means for the route. */
final class FilterFailures {

	private volatile @Nullable Throwable uploadError;

	private volatile @Nullable FailedCall last;

	/**
	 * Whether any call may have reached a server, so that no other address may be tried.
	 */
	private volatile boolean reached;

	void uploadFailed(Throwable error) {
		this.uploadError = error;
	}

	void answered() {
		this.reached = true;
	}

	/**
	 * Records the failure of one call.
	 * @param error what the filters are given
	 * @param failure what it means, unless it is the body's
	 * @param elsewhere the server, if a filter chose it
	 */
	void failed(Throwable error, @Nullable ProxyFailure failure, @Nullable UpstreamUrl elsewhere) {
		if (failure == null || !failure.isUnsent() || elsewhere != null) {
			this.reached = true;
		}
		if (failure != null) {
			this.last = new FailedCall(error, (elsewhere == null) ? failure : new ProxyFailure(failure.kind(),
					"At " + elsewhere.origin() + ", which a filter chose: " + failure.getMessage()));
		}
	}

	/** Gives a {@link ProxyFailure} for whatever counts as the upstream's failure. */
	Throwable translate(Throwable error, Exchange exchange) {
		Throwable upload = this.uploadError;
		GatewayException stated = CallFailures.find(error, GatewayException.class);
		if (upload != null || stated != null) {
			return (upload != null) ? upload : Objects.requireNonNull(stated);
		}
		FailedCall call = this.last;
		ProxyFailure failure = (call != null && CallFailures.causes(error).anyMatch(call.error()::equals))
				? call.failure() : null;
		if (failure != null) {
			return (failure.isUnsent() && this.reached)
					? new ProxyFailure(ProxyFailure.Kind.BROKEN, String.valueOf(failure.getMessage())) : failure;
		}
		Throwable authorization = CallFailures.causes(error)
			.filter(SecurityInternals::needsAuthorization)
			.findFirst()
			.orElse(null);
		if (authorization != null) {
			GatewayException refusal = new GatewayException(401, "unauthorized",
					"The user has yet to authorize the gateway");
			// Spring Security's web filter answers it with a redirect to the provider.
			exchange.shared().rethrowFor(refusal, authorization);
			return refusal;
		}
		return ofFilter(error);
	}

	/**
	 * A filter's own call has failed, or its patience. Anything else is a bug, and stays.
	 */
	private static Throwable ofFilter(Throwable error) {
		ProxyFailure own = CallFailures.find(error, ProxyFailure.class);
		if (own != null) {
			return own.isUnsent()
					? new ProxyFailure(ProxyFailure.Kind.BROKEN, "A filter's call failed: " + own.getMessage()) : own;
		}
		if (CallFailures.find(error, TimeoutException.class) != null) {
			return new ProxyFailure(ProxyFailure.Kind.TIMED_OUT, "A filter stopped waiting");
		}
		WebClientResponseException refused = CallFailures.find(error, WebClientResponseException.class);
		WebClientRequestException unanswered = CallFailures.find(error, WebClientRequestException.class);
		Throwable oauth2 = CallFailures.causes(error)
			.filter(SecurityInternals::isOAuth2Failure)
			.findFirst()
			.orElse(null);
		// An OAuth 2 error's description is the provider's text, so only its code is
		// kept.
		String reason = (oauth2 != null)
				? "got no OAuth 2 token: "
						+ String.valueOf(oauth2.getMessage()).replaceFirst("(?s)^(\\[[\\w.-]{1,64}])?.*", "$1")
				: (refused != null) ? "made an error of status " + refused.getStatusCode().value()
						: (unanswered != null) ? "could not reach " + CallFailures.server(unanswered.getUri()) + ": "
								+ CallFailures.reason(unanswered) : null;
		return (reason != null && !(error instanceof ErrorResponse))
				? new ProxyFailure(ProxyFailure.Kind.BROKEN, "A filter " + reason) : error;
	}

	private record FailedCall(Throwable error, ProxyFailure failure) {
	}

}
