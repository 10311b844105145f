package dev.stoma.internal.policy.threat;

import java.nio.charset.Charset;
import java.util.regex.Pattern;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.internal.policy.common.InspectedTypes;
import dev.stoma.spi.Guard;
import reactor.core.publisher.Mono;

import org.springframework.util.unit.DataSize;

/** Runs {@code json-threat-protection}: reads a JSON body, and checks its shape. */
public record JsonThreatProtectionHandler(InspectedTypes types, DataSize limit, JsonLimits limits) implements Guard {

	/**
	 * In others, such as Shift_JIS, bytes that look like quotes can be something else.
	 */
	private static final Pattern SAFE_CHARSET = Pattern.compile("UTF-.*|US-ASCII|ISO-8859-.*|windows-125.");

	@Override
	public boolean controlsAccess() {
		return false;
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		return !this.types.select(exchange.request()) ? chain.next(exchange)
				: text(exchange.request(), this.limit).doOnNext(this.limits::check).then(chain.next(exchange));
	}

	private static Mono<String> text(GatewayRequest request, DataSize limit) {
		Charset charset = InspectedTypes.charset(request);
		if (charset != null && !SAFE_CHARSET.matcher(charset.name()).matches()) {
			throw InspectedTypes.unsupported("JSON is not accepted in " + charset.name() + "; send UTF-8");
		}
		return request.body()
			.text(limit)
			.onErrorMap(GatewayException.class, (error) -> error.code().equals("invalid_body")
					? new GatewayException(400, "invalid_json", error.getMessage()) : error);
	}

}
