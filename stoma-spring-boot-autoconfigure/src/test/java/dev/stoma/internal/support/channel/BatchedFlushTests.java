package dev.stoma.internal.support.channel;

import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.embedded.EmbeddedChannel;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

class BatchedFlushTests {

	@Test
	void aWriteThatFillsTheBufferIsNotInterruptedByAFlush() {
		EmbeddedChannel channel = new EmbeddedChannel();
		BatchedFlush.install(channel);
		ChannelPipeline pipeline = channel.pipeline();
		pipeline.fireChannelRead("a request");
		pipeline.writeAndFlush(Unpooled.wrappedBuffer(new byte[1]));
		pipeline.write(Unpooled.wrappedBuffer(new byte[channel.config().getWriteBufferHighWaterMark()]));
		assertThat(channel.isWritable()).isFalse();
		assertThat(channel.outboundMessages()).isEmpty();
		pipeline.fireChannelReadComplete();
		assertThat(channel.outboundMessages()).hasSize(2);
		channel.finishAndReleaseAll();
	}

}
