package dev.stoma.internal.hooks;

import java.lang.reflect.Field;

import io.netty.channel.Channel;
import io.netty.channel.DefaultChannelConfig;
import org.jspecify.annotations.Nullable;

import org.springframework.util.ReflectionUtils;

/**
 * Saves two {@code epoll_ctl} calls for each request. Reactor Netty turns auto-read off
 * at a request's head and on again at its end, and Netty tells the kernel each time. With
 * the flag cleared beforehand Netty tells it only once the read is over, and only if the
 * flag is still clear.
 */
public final class AutoRead {

	static final @Nullable Field FLAG = findFlag();

	private AutoRead() {
	}

	private static @Nullable Field findFlag() {
		Field field = ReflectionUtils.findField(DefaultChannelConfig.class, "autoRead", int.class);
		return (field != null && field.trySetAccessible()) ? field : null;
	}

	/** Called during a read, just before Reactor Netty starts a request. */
	public static void clearQuietly(Channel channel) {
		if (FLAG != null && channel.config() instanceof DefaultChannelConfig config) {
			ReflectionUtils.setField(FLAG, config, 0);
		}
	}

}
