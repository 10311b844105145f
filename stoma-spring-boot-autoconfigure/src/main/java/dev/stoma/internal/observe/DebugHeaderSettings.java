package dev.stoma.internal.observe;

import java.util.List;

import dev.stoma.Condition;
import dev.stoma.Reads;
import org.jspecify.annotations.Nullable;

/**
 * The keys under {@code stoma.debug-headers}.
 */
public final class DebugHeaderSettings {

	/** Whether clients can ask for debug headers at all. */
	public boolean enabled;

	/** Who is granted them. It is evaluated on the way out. Required if enabled. */
	@Reads(Reads.RESPONSE)
	public @Nullable Condition condition;

	/** The header in which a client lists what it wants. */
	public String requestHeader = "x-stoma-debug";

	/** The names that may be asked for, {@code trace} included. By default, all. */
	public @Nullable List<String> allow;

}
