package dev.stoma.internal.expression;

import java.net.InetAddress;
import java.time.Instant;
import java.util.List;

import dev.stoma.internal.support.message.GuardReads;
import org.jspecify.annotations.Nullable;

/** What the names in an expression stand for, in one evaluation. */
public interface Variables {

	/** The value of a name such as {@code principal}. */
	@Nullable Object value(String name);

	/** The result of a function such as {@code header('x')}. */
	@Nullable Object call(String name, String argument);

	/** Every value of a {@code header}, a {@code query} parameter or a {@code cookie}. */
	List<String> values(String kind, String name);

	Instant now();

	@Nullable InetAddress clientAddress();

	/** Methods named by {@code X-HTTP-Method-Override}, {@code _method} and the like. */
	List<String> methodOverrides();

	/** Raw paths named by {@code X-Original-URL} or {@code X-Rewrite-URL}. */
	List<String> pathOverrides();

	/** Where to report a doubtful reading. Null unless a guard is reading. */
	@Nullable GuardReads guardReads();

}
