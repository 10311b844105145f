package dev.stoma.internal.support.message;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferUtils;
import org.springframework.core.io.buffer.DefaultDataBufferFactory;
import org.springframework.core.io.buffer.NettyDataBuffer;

/**
 * Converts between Spring's buffers and Netty's, handing ownership over.
 */
public final class DataBuffers {

	private DataBuffers() {
	}

	public static ByteBuf toByteBuf(DataBuffer buffer) {
		if (buffer instanceof NettyDataBuffer netty) {
			return netty.getNativeBuffer();
		}
		return Unpooled.wrappedBuffer(copyAndRelease(buffer));
	}

	public static byte[] copyAndRelease(DataBuffer buffer) {
		byte[] bytes = new byte[buffer.readableByteCount()];
		buffer.read(bytes);
		DataBufferUtils.release(buffer);
		return bytes;
	}

	/** The chunks of a body as heap copies, without empty ones. */
	public static Flux<byte[]> toBytes(Publisher<? extends DataBuffer> body) {
		return Flux.from(body)
			.map(DataBuffers::copyAndRelease)
			.filter((chunk) -> chunk.length > 0)
			.doOnDiscard(DataBuffer.class, DataBufferUtils::release);
	}

	/** Buffers that need no release, for code that may drop them. */
	public static Flux<DataBuffer> onHeap(Flux<byte[]> body) {
		return body.map(DefaultDataBufferFactory.sharedInstance::wrap);
	}

}
