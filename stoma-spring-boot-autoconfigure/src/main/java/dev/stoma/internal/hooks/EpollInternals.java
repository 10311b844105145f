package dev.stoma.internal.hooks;

import java.lang.reflect.Method;

import io.netty.channel.Channel;
import org.jspecify.annotations.Nullable;

import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Makes a half-closed connection safe on Netty 4.2's epoll transport. There it is left
 * with no event of interest, and then either keeps the event loop spinning after a reset
 * (4.2.12) or fails the first write that has to wait (4.2.20). Edge-triggering, which 4.1
 * always uses, avoids both.
 */
public final class EpollInternals {

	private static final String CHANNEL = "io.netty.channel.epoll.AbstractEpollChannel";

	private static final int EPOLLET = 1 << 31;

	static final @Nullable Method SET_FLAG = findSetFlag();

	private EpollInternals() {
	}

	private static @Nullable Method findSetFlag() {
		try {
			Method method = ReflectionUtils.findMethod(Class.forName(CHANNEL, false, Channel.class.getClassLoader()),
					"setFlag", int.class);
			return (method != null && method.trySetAccessible()) ? method : null;
		}
		catch (ClassNotFoundException | LinkageError ex) {
			return null;
		}
	}

	static boolean fits() {
		return SET_FLAG != null
				|| !ClassUtils.isPresent("io.netty.channel.epoll.Epoll", Channel.class.getClassLoader());
	}

	/**
	 * Called on the event loop, as the peer's half-close is reported.
	 * @return false if the connection is not safe to keep
	 */
	public static boolean keepHalfClosed(Channel channel) {
		if (!channel.getClass().getName().startsWith("io.netty.channel.epoll.")) {
			return true;
		}
		if (SET_FLAG == null) {
			return false;
		}
		try {
			SET_FLAG.invoke(channel, EPOLLET);
			return true;
		}
		catch (ReflectiveOperationException ex) {
			return false;
		}
	}

}
