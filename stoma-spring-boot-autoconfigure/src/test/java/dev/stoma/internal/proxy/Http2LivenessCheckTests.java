package dev.stoma.internal.proxy;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.DefaultHttp2HeadersFrame;
import io.netty.handler.codec.http2.DefaultHttp2PingFrame;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

/** The default timing of pings, on a clock that is moved by hand. */
class Http2LivenessCheckTests {

	private final EmbeddedChannel channel = new EmbeddedChannel();

	private final AtomicInteger silences = new AtomicInteger();

	private Http2LivenessCheck start(Duration interval) {
		Http2LivenessCheck check = new Http2LivenessCheck(interval, Duration.ofSeconds(5),
				this.silences::incrementAndGet);
		this.channel.freezeTime();
		this.channel.pipeline().addLast(check);
		return check;
	}

	/** The seconds at which a PING went out. */
	private List<Integer> run(int seconds, boolean answers) {
		List<Integer> pings = new ArrayList<>();
		for (int second = 1; second <= seconds; second++) {
			this.channel.advanceTimeBy(1, TimeUnit.SECONDS);
			this.channel.runScheduledPendingTasks();
			if (this.channel.readOutbound() != null) {
				pings.add(second);
				if (answers) {
					this.channel.writeInbound(new DefaultHttp2PingFrame(0, true));
				}
			}
		}
		return pings;
	}

	@Test
	void pingsStayFiveMinutesApartUntilTheServerSendsSomething() {
		start(null);
		assertThat(run(700, true)).containsExactly(10, 320, 630);
		this.channel.writeInbound(new DefaultHttp2HeadersFrame(new DefaultHttp2Headers()));
		assertThat(run(30, true)).containsExactly(20);
	}

	@Test
	void silenceFirstStopsNewCallsAndThenEndsTheConnection() {
		Http2LivenessCheck check = start(null);
		run(15, false);
		assertThat(check.isSuspicious()).isTrue();
		assertThat(this.silences).hasValue(1);
		run(59, false);
		assertThat(this.channel.isOpen()).isTrue();
		run(1, false);
		assertThat(this.channel.isOpen()).isFalse();
	}

	@Test
	void aServerThatHasOnlyStalledKeepsItsConnection() {
		Http2LivenessCheck check = start(null);
		run(50, false);
		this.channel.writeInbound(new DefaultHttp2PingFrame(0, true));
		run(100, true);
		assertThat(check.isSuspicious()).isFalse();
		assertThat(this.channel.isOpen()).isTrue();
	}

	@Test
	void zeroSendsNone() {
		start(Duration.ZERO);
		assertThat(run(400, true)).isEmpty();
	}

}
