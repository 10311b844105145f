package dev.stoma.internal.server;

import java.time.Duration;
import java.util.List;

/**
 * The {@link ServerSettings} in force. A zero is no limit.
 *
 * @param idleTimeout the longest time with no request
 * @param idleTimeoutIsDefault whether that is the edition's, which gives way to Boot's
 * own option
 * @param headerTimeout the longest time for a request's headers
 * @param minUploadRate in bytes a second
 * @param uploadGrace how far an upload may fall behind
 * @param drainTimeout how long streams go on at shutdown
 * @param proxyProtocolFrom the peers that send a PROXY header
 */
public record ServerOptions(Duration idleTimeout, boolean idleTimeoutIsDefault, Duration headerTimeout,
		long minUploadRate, Duration uploadGrace, Duration drainTimeout, List<String> proxyProtocolFrom) {

	public static final Duration DEFAULT_UPLOAD_GRACE = Duration.ofSeconds(20);

}
