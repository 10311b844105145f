package dev.stoma.internal.policy.common;

import java.util.List;
import java.util.Set;

import dev.stoma.Body;
import dev.stoma.GatewayException;
import dev.stoma.GatewayRequest;
import dev.stoma.internal.support.http.MediaTypes;
import reactor.core.publisher.Mono;

import org.springframework.util.unit.DataSize;

/**
 * Decides which bodies a policy reads.
 */
public record JsonBodyRules(MediaTypes types, boolean allowOtherTypes, DataSize limit) {

	private static final Set<String> USUALLY_BODYLESS = Set.of("GET", "HEAD", "DELETE", "OPTIONS");

	/** Says what a request holds, or refuses it with 415. */
	public Mono<Content> classify(GatewayRequest request) {
		List<String> declared = request.headers("content-type");
		if (declared.stream().distinct().count() > 1) {
			// The upstream might believe the other one.
			return Mono.error(unsupported("Content-Type is repeated"));
		}
		boolean json = this.types.matches(request.header("content-type"));
		if (!json && !declared.isEmpty() && this.allowOtherTypes) {
			return Mono.just(Content.IGNORED);
		}
		return isEmpty(request.body()).map((empty) -> {
			if (empty) {
				return USUALLY_BODYLESS.contains(request.method()) ? Content.IGNORED : Content.EMPTY;
			}
			if (!json && !this.allowOtherTypes) {
				throw unsupported("Content-Type must be one of " + this.types);
			}
			return json ? Content.JSON : Content.IGNORED;
		});
	}

	public static Mono<Boolean> isEmpty(Body body) {
		return (body.length() >= 0) ? Mono.just(body.isEmpty())
				: body.peek(DataSize.ofBytes(1)).map((start) -> start.length == 0);
	}

	private static GatewayException unsupported(String message) {
		return new GatewayException(415, "unsupported_media_type", message);
	}

	/** What a request's body is to the policy. */
	public enum Content {

		JSON, EMPTY, IGNORED

	}

}
