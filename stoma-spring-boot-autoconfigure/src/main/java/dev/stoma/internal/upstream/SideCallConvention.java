package dev.stoma.internal.upstream;

import dev.stoma.internal.support.http.CallFailures;
import io.micrometer.common.KeyValues;
import org.jspecify.annotations.Nullable;

import org.springframework.web.reactive.function.client.ClientRequest;
import org.springframework.web.reactive.function.client.ClientRequestObservationContext;
import org.springframework.web.reactive.function.client.ClientRequestObservationConvention;

/**
 * Observes side calls as the application's other clients are, but keeps the path and the
 * query out of spans, as they may hold a token.
 *
 * @param delegate the application's convention, or Spring's
 */
record SideCallConvention(ClientRequestObservationConvention delegate) implements ClientRequestObservationConvention {

	@Override
	public @Nullable String getName() {
		return this.delegate.getName();
	}

	@Override
	public @Nullable String getContextualName(ClientRequestObservationContext context) {
		return this.delegate.getContextualName(context);
	}

	@Override
	public KeyValues getLowCardinalityKeyValues(ClientRequestObservationContext context) {
		return this.delegate.getLowCardinalityKeyValues(context);
	}

	@Override
	public KeyValues getHighCardinalityKeyValues(ClientRequestObservationContext context) {
		ClientRequest request = context.getRequest();
		return (request != null) ? KeyValues.of("http.url", CallFailures.server(request.url())) : KeyValues.empty();
	}

}
