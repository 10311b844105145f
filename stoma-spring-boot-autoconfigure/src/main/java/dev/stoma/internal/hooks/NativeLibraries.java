package dev.stoma.internal.hooks;

/** Netty's native libraries, which it unpacks into the temporary folder. */
public final class NativeLibraries {

	private NativeLibraries() {
	}

	/** Keeps Netty from loading them in this process, unless it has already. */
	public static void switchOff() {
		System.setProperty("io.netty.transport.noNative", "true");
		System.setProperty("io.netty.handler.ssl.noOpenSsl", "true");
	}

}
