package dev.stoma.internal.proxy;

import java.net.UnknownHostException;
import java.nio.channels.ClosedChannelException;
import java.security.cert.CertificateException;
import java.util.Objects;

import javax.net.ssl.SSLException;

import dev.stoma.internal.support.http.CallFailures;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.ssl.NotSslRecordException;
import org.jspecify.annotations.Nullable;

/**
 * A call that brought no response. The message is for the log, not for the client.
 */
public final class ProxyFailure extends RuntimeException implements CallFailures.Loggable {

	private static final long serialVersionUID = 1L;

	private final Kind kind;

	private @Nullable Http2Error resetCode;

	public ProxyFailure(Kind kind, String message) {
		this(kind, message, null);
	}

	private ProxyFailure(Kind kind, String message, @Nullable Throwable cause) {
		super(message, cause, false, false);
		this.kind = kind;
	}

	/**
	 * A connection that could not be opened. No request exists yet for the cause to
	 * quote.
	 */
	static ProxyFailure unreachable(String step, Throwable cause) {
		Throwable inner = (cause instanceof SSLException && cause.getCause() instanceof CertificateException)
				? cause.getCause() : cause;
		String reason = (cause instanceof UnknownHostException) ? "unknown host: " + cause.getMessage()
				: (cause instanceof NotSslRecordException) ? "the server does not speak TLS on this port"
						: (cause instanceof ClosedChannelException) ? "the connection closed"
								: Objects.requireNonNullElse(inner.getMessage(), inner.getClass().getSimpleName());
		// Netty's native transport names the system call.
		return new ProxyFailure(Kind.UNREACHABLE,
				step + ": " + reason.replaceFirst("^\\w+\\(\\.\\.\\) failed[^:]*: ", ""), cause);
	}

	/** An HTTP/2 stream that the upstream reset. */
	static ProxyFailure reset(Http2Error code) {
		ProxyFailure failure = new ProxyFailure(Kind.BROKEN, "The upstream reset the stream with " + code);
		failure.resetCode = code;
		return failure;
	}

	@Nullable Http2Error resetCode() {
		return this.resetCode;
	}

	public Kind kind() {
		return this.kind;
	}

	/** Whether nothing was sent, so that even a POST may go to another address. */
	public boolean isUnsent() {
		return this.kind == Kind.UNREACHABLE || this.kind == Kind.BUSY;
	}

	/** How far the call got. */
	public enum Kind {

		UNREACHABLE, BUSY, BROKEN, TIMED_OUT

	}

}
