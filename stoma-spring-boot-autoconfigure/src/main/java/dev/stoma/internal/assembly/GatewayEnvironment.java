package dev.stoma.internal.assembly;

import java.time.Clock;
import java.time.Duration;

import dev.stoma.internal.server.ServerOptions;

import org.springframework.beans.factory.BeanFactory;
import org.springframework.core.io.ResourceLoader;
import org.springframework.util.unit.DataSize;

/**
 * The application's services and the limits that are fixed at start-up.
 *
 * @param beans the application's beans
 * @param resources loads files and classpath resources
 * @param clock the clock for policies
 * @param maxBuffered the memory for all buffered bodies together
 * @param bodyTimeout the longest wait for a body that is being buffered
 * @param sendTimeout the longest that a client may leave a response unread
 * @param server the limits on clients' connections
 */
public record GatewayEnvironment(BeanFactory beans, ResourceLoader resources, Clock clock, DataSize maxBuffered,
		Duration bodyTimeout, Duration sendTimeout, ServerOptions server) {

	public static final DataSize DEFAULT_MAX_BUFFERED = DataSize.ofBytes(Runtime.getRuntime().maxMemory() / 4);

	public static final Duration DEFAULT_BODY_TIMEOUT = Duration.ofSeconds(30);

	public static final Duration DEFAULT_SEND_TIMEOUT = Duration.ofMinutes(2);

}
