package dev.stoma.internal.support.http;

import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http2.Http2Error;

/** What the gateway needs of gRPC: its media types and its status. */
public final class Grpc {

	private static final String TYPE = "application/grpc";

	/** Clients limit the size of trailers, commonly to 8 KB. */
	private static final int MAX_MESSAGE = 512;

	private Grpc() {
	}

	/** Whether a media type, in lower case, is that of gRPC over HTTP/2. */
	public static boolean isNative(String mediaType) {
		return mediaType.equals(TYPE) || mediaType.startsWith(TYPE + "+");
	}

	/** Whether a media type, in lower case, is that of gRPC or gRPC-Web. */
	public static boolean isAny(String mediaType) {
		return isNative(mediaType) || mediaType.startsWith(TYPE + "-web");
	}

	/** Sets the {@code grpc-status} that stands for an HTTP status, and a message. */
	public static HttpHeaders status(HttpHeaders headers, int httpStatus, String message) {
		String start = message.substring(0, Math.min(message.length(), MAX_MESSAGE)).trim();
		return headers.setInt("grpc-status", code(httpStatus).number)
			.set("grpc-message", Percent.encode(start, (c) -> c >= ' ' && c <= '~' && c != '%'));
	}

	/** The {@code grpc-status} that stands for the code of a server's RST_STREAM. */
	public static String statusOfReset(Http2Error error) {
		Code code = switch (error) {

			case CANCEL -> Code.CANCELLED;
			case ENHANCE_YOUR_CALM -> Code.RESOURCE_EXHAUSTED;
			case INADEQUATE_SECURITY -> Code.PERMISSION_DENIED;
			default -> Code.INTERNAL;
		};
		return Integer.toString(code.number);
	}

	private static Code code(int httpStatus) {
		return switch (httpStatus) {
			case 400, 422 -> Code.INVALID_ARGUMENT;
			case 401 -> Code.UNAUTHENTICATED;
			case 403 -> Code.PERMISSION_DENIED;
			case 404, 405, 415, 501 -> Code.UNIMPLEMENTED;
			case 408, 504 -> Code.DEADLINE_EXCEEDED;
			case 409 -> Code.ABORTED;
			case 412 -> Code.FAILED_PRECONDITION;
			case 413, 429, 431 -> Code.RESOURCE_EXHAUSTED;
			case 499 -> Code.CANCELLED;
			case 500, 508 -> Code.INTERNAL;
			case 502, 503 -> Code.UNAVAILABLE;
			default -> Code.UNKNOWN;
		};
	}

	private enum Code {

		CANCELLED(1), UNKNOWN(2), INVALID_ARGUMENT(3), DEADLINE_EXCEEDED(4), PERMISSION_DENIED(7),
		RESOURCE_EXHAUSTED(8), FAILED_PRECONDITION(9), ABORTED(10), UNIMPLEMENTED(12), INTERNAL(13), UNAVAILABLE(14),
		UNAUTHENTICATED(16);

		private final int number;

		Code(int number) {
			this.number = number;
		}

	}

}
