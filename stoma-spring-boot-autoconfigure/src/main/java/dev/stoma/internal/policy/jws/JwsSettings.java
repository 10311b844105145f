package dev.stoma.internal.policy.jws;

import org.springframework.util.unit.DataSize;

/** The options of {@code jws} other than its keys, not yet checked. */
public record JwsSettings(String headerName, boolean embedded, boolean forwardPayload, String forwardHeaderName,
		DataSize maxBodySize) {

}
