package dev.stoma.internal.support;

/**
 * Marks the thread on which a configuration is only being checked. What is built there
 * must open no connection and write no file. Start-up builds everything on one thread.
 */
public final class DryRun {

	private static final ThreadLocal<Boolean> ACTIVE = new ThreadLocal<>();

	private DryRun() {
	}

	public static void begin() {
		ACTIVE.set(true);
	}

	public static void end() {
		ACTIVE.remove();
	}

	public static boolean isActive() {
		return ACTIVE.get() != null;
	}

}
