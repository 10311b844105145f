package dev.stoma.internal.openapi.schema;

import java.util.regex.Pattern;

import com.networknt.schema.ExecutionContext;
import com.networknt.schema.format.Format;

/**
 * Checks the form of an address. The validator's own check also refuses top-level domains
 * that it does not know.
 */
final class EmailFormat implements Format {

	private static final Pattern ADDRESS = Pattern
		.compile("(?:\"[^\\r\\n\"]*+\"|[^\\s@\"(),:;<>\\\\]++)@(?:\\[[\\w:.]++]|[\\p{L}\\p{N}][\\p{L}\\p{N}.-]*+)");

	@Override
	public String getName() {
		return "email";
	}

	@Override
	public boolean matches(ExecutionContext run, String value) {
		return ADDRESS.matcher(value).matches();
	}

}
