package dev.stoma.internal.server;

import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.UnaryOperator;

import dev.stoma.internal.support.http.IpRanges;
import dev.stoma.internal.support.options.EditionDefault;
import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;
import org.springframework.util.ClassUtils;
import org.springframework.util.unit.DataSize;

/** The keys under {@code stoma.server}. */
public final class ServerSettings {

	/** How long a connection may stay open with no request. Zero is no limit. */
	@EditionDefault({ "0s", "75s" })
	public @Nullable Duration idleTimeout;

	/** How long a request's headers may take from their first byte. Zero is no limit. */
	@EditionDefault({ "0s", "20s" })
	public @Nullable Duration headerTimeout;

	/** The least of a request's body that must arrive each second. Zero is no limit. */
	@EditionDefault({ "0B", "256B" })
	public @Nullable DataSize minUploadRate;

	/** How far an upload may fall behind min-upload-rate, and so its longest pause. */
	public Duration uploadGrace = ServerOptions.DEFAULT_UPLOAD_GRACE;

	/** How long event streams, gRPC streams and WebSockets go on once shutdown begins. */
	public Duration drainTimeout = Duration.ofSeconds(5);

	/**
	 * Addresses and CIDR ranges of balancers whose connections start with a PROXY header.
	 */
	public List<String> proxyProtocolFrom = List.of();

	/** Reports each faulty option, and puts its default in its place. */
	public void check(BiConsumer<String, String> reject) {
		if (this.uploadGrace.toMillis() == 0) {
			reject.accept("upload-grace", "Must be at least 1ms. For no limit, set min-upload-rate to 0");
			this.uploadGrace = ServerOptions.DEFAULT_UPLOAD_GRACE;
		}
		try {
			Assert.isTrue(
					IpRanges.of(this.proxyProtocolFrom).isEmpty() || ClassUtils
						.isPresent("io.netty.handler.codec.haproxy.HAProxyMessageDecoder", getClass().getClassLoader()),
					"The PROXY protocol needs a library. Add io.netty:netty-codec-haproxy");
		}
		catch (IllegalArgumentException ex) {
			reject.accept("proxy-protocol-from", String.valueOf(ex.getMessage()));
			this.proxyProtocolFrom = List.of();
		}
	}

	/**
	 * The settings in force.
	 * @param withDefaults fills in the edition's defaults
	 */
	public ServerOptions resolve(UnaryOperator<ServerSettings> withDefaults) {
		ServerSettings filled = withDefaults.apply(this);
		return new ServerOptions(Objects.requireNonNull(filled.idleTimeout), this.idleTimeout == null,
				Objects.requireNonNull(filled.headerTimeout), Objects.requireNonNull(filled.minUploadRate).toBytes(),
				this.uploadGrace, this.drainTimeout, this.proxyProtocolFrom);
	}

}
