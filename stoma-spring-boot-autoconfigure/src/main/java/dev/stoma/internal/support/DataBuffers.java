package dev.stoma.internal.support;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferFactory;
import org.springframework.core.io.buffer.DataBufferUtils;
import org.springframework.core.io.buffer.NettyDataBuffer;
import org.springframework.core.io.buffer.NettyDataBufferFactory;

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
		byte[] bytes = new byte[buffer.readableByteCount()];
		buffer.read(bytes);
		DataBufferUtils.release(buffer);
		return Unpooled.wrappedBuffer(bytes);
	}

	public static DataBuffer toDataBuffer(ByteBuf buffer, DataBufferFactory factory) {
		return (factory instanceof NettyDataBufferFactory netty) ? netty.wrap(buffer)
				: factory.wrap(Payload.copyAndRelease(buffer));
	}

}
