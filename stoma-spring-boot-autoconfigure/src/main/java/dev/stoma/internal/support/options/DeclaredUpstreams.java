package dev.stoma.internal.support.options;

/**
 * Reads a {@link DeclaredUpstream}.
 */
public final class DeclaredUpstreams {

	private DeclaredUpstreams() {
	}

	public static UpstreamOptions options(DeclaredUpstream upstream) {
		return upstream.options;
	}

}
