package dev.stoma.internal.server;

import java.util.concurrent.TimeUnit;

import dev.stoma.internal.hooks.ServerPipeline;
import dev.stoma.internal.support.channel.Channels;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.util.concurrent.Future;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Closes the listening socket when its accept queue has just been emptied. The kernel
 * resets the connections that wait there, and their clients may have sent a request.
 */
final class ListenerClose extends ChannelInboundHandlerAdapter {

	/** If nothing connects for this long, it is unlikely that something is about to. */
	private static final long QUIET_MILLIS = 50;

	/** Netty accepts this many at a time, so a full batch may have left some waiting. */
	private static final int BATCH = 16;

	private static final int MAX_BATCHES = 256;

	private int accepted;

	private int batches;

	private @Nullable Future<?> timer;

	static Mono<Void> close(Channel listener) {
		return Mono.create((sink) -> {
			listener.closeFuture().addListener((closed) -> sink.success());
			ServerPipeline.addFirst(listener, new ListenerClose());
		});
	}

	@Override
	public void handlerAdded(ChannelHandlerContext context) {
		closeWhenQuiet(context);
	}

	private void closeWhenQuiet(ChannelHandlerContext context) {
		if (this.timer != null) {
			this.timer.cancel(false);
		}
		this.timer = context.executor()
			.schedule(() -> Channels.close(context.channel()), QUIET_MILLIS, TimeUnit.MILLISECONDS);
	}

	@Override
	public void channelRead(ChannelHandlerContext context, Object connection) {
		this.accepted++;
		context.fireChannelRead(connection);
	}

	@Override
	public void channelReadComplete(ChannelHandlerContext context) {
		if (this.accepted < BATCH || ++this.batches == MAX_BATCHES) {
			Channels.close(context.channel());
		}
		else {
			this.accepted = 0;
			closeWhenQuiet(context);
			context.fireChannelReadComplete();
		}
	}

}
